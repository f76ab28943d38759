"""The flaws of a field line, added to a modelled one."""

from dataclasses import asdict, dataclass

import numpy as np
from scipy import fft, ndimage

from demultiple.cube import Array, Axis
from demultiple.errors import InputError

__all__: list[str] = []

NOISY_LEVEL = 2.0, 5.0  # a noisy channel's noise, over the reference's RMS
DEAD_LEVEL = 0.5  # that of a channel that records only noise
WEAK_GAIN = 0.02, 0.2  # of a weak channel
MISFIRE_GAIN = 0.15, 0.4
MISFIRE_DELAY = 0.02, 0.06  # s
SWELL_FREQUENCY = 3.0  # Hz


@dataclass(frozen=True)
class Flaws:
    """How much of each flaw to add.

    `shot_gain` and `channel_gain` are the RMS of the gains' logarithms, and `jitter` that of the
    firing times in s. `swell` and `noise` are shares of the reference's RMS. `noisy`, `weak`,
    `reversed` and `dead` count channels, and `misfires` shots. `tpow` is a gain of t ** tpow.
    """

    shot_gain: float = 0.0
    channel_gain: float = 0.0
    jitter: float = 0.0
    swell: float = 0.0
    noise: float = 0.0
    noisy: int = 0
    weak: int = 0
    reversed: int = 0
    dead: int = 0
    misfires: int = 0
    tpow: float = 0.0
    seed: int = 0

    def __post_init__(self) -> None:
        for key, value in asdict(self).items():
            if key != "seed" and not value >= 0:
                raise InputError(f"{key}={value:g} is negative.", f"Give {key}= 0 or more.")


@dataclass(frozen=True)
class Spoilt:
    """What was done to a line.

    `channels` and `shots` give the indices, from 0, that have each kind of flaw. The gains include
    those flaws, and `delays` are the shots' firing times in s.
    """

    channels: dict[str, list[int]]
    shots: dict[str, list[int]]
    channel_gains: Array
    shot_gains: Array
    delays: Array

    def attributes(self) -> dict[str, str]:
        """Return header keys such as noisy_channels=7,31, which count from 1."""
        return {
            f"{kind}_{what}": ",".join(str(index + 1) for index in indices)
            for what, kinds in (("channels", self.channels), ("shots", self.shots))
            for kind, indices in kinds.items()
            if indices
        }


def add_flaws(line: Array, time: Axis, flaws: Flaws, reference: Array) -> tuple[Array, Spoilt]:
    """Return the line with its flaws, and what they were.

    out(s, c, t) = t ** tpow * (a(s) b(c) line(s, c, t - delay(s)) + noise(s, c, t))

    Nothing but `line` itself depends on `line`. So a record and its primaries get the same flaws
    from the same seed and reference, and still differ by the multiples alone.

    Parameters
    ----------
    line : (shots, channels, times)
    reference : (gathers, traces, times), whose RMS and band the noise follows
    """
    shots, channels, samples = line.shape
    # Each flaw has its own random numbers, so adding one leaves the others as they were.
    cable, gun, sea, ambient = np.random.default_rng(abs(flaws.seed)).spawn(4)
    bad_channels, channel_gains, levels = _channels(channels, flaws, cable)
    bad_shots, shot_gains, delays = _shots(shots, flaws, gun)

    size = fft.next_fast_len(2 * samples + int(np.abs(delays).max() / time.d), real=True)
    hertz = fft.rfftfreq(size, time.d)
    out = line.astype(np.float32)
    for shot in np.flatnonzero(delays):
        shift = np.exp(-2j * np.pi * hertz * delays[shot])
        out[shot] = fft.irfft(fft.rfft(out[shot], size) * shift, size)[:, :samples]
    out *= shot_gains[:, None, None] * channel_gains[:, None]

    rms = np.sqrt(np.mean(np.square(reference, dtype=float)))
    if rms and levels.any():
        out += rms * levels[:, None] * _noise(line.shape, _band(reference, size), size, ambient)
    if flaws.swell:
        # Bursts are a few channels wide, and seldom last until the next shot.
        bursts = ndimage.gaussian_filter(sea.standard_normal((shots, channels)), (0.4, 2.5))
        bursts = np.exp(1.1 * bursts / (bursts.std() or 1))
        bursts *= flaws.swell * rms / np.sqrt(np.mean(bursts**2))
        f = hertz / SWELL_FREQUENCY
        out += bursts[..., None] * _noise(line.shape, f**2 / (1 + f**5), size, sea)
    out *= np.abs(time.coordinates) ** flaws.tpow
    return out, Spoilt(bad_channels, bad_shots, channel_gains, shot_gains, delays)


def _channels(
    count: int, flaws: Flaws, random: np.random.Generator
) -> tuple[dict[str, list[int]], Array, Array]:
    """Return the bad channels, and every channel's gain and level of noise."""
    gains = np.exp(flaws.channel_gain * random.standard_normal(count))
    wanted = {kind: getattr(flaws, kind) for kind in ("noisy", "weak", "reversed", "dead")}
    bad = _choose(count, wanted, random, "channels")
    levels = np.full(count, float(flaws.noise))
    levels[bad["noisy"]] += random.uniform(*NOISY_LEVEL, flaws.noisy)
    levels[bad["dead"]] += DEAD_LEVEL
    gains[bad["weak"]] *= random.uniform(*WEAK_GAIN, flaws.weak)
    gains[bad["reversed"]] *= -1
    gains[bad["dead"]] = 0
    return bad, gains, levels


def _shots(
    count: int, flaws: Flaws, random: np.random.Generator
) -> tuple[dict[str, list[int]], Array, Array]:
    """Return the misfires, which are weak, late and silent in turn, and all gains and delays."""
    gains = np.exp(flaws.shot_gain * random.standard_normal(count))
    delays = flaws.jitter * random.standard_normal(count)
    kinds = "weak", "late", "silent"
    wanted = {kind: len(range(turn, flaws.misfires, 3)) for turn, kind in enumerate(kinds)}
    bad = _choose(count, wanted, random, "shots")
    gains[bad["weak"]] *= random.uniform(*MISFIRE_GAIN, wanted["weak"])
    delays[bad["late"]] += random.uniform(*MISFIRE_DELAY, wanted["late"])
    gains[bad["silent"]] = 0
    return bad, gains, delays


def _choose(
    count: int, wanted: dict[str, int], random: np.random.Generator, what: str
) -> dict[str, list[int]]:
    if (total := sum(wanted.values())) > count:
        raise InputError(
            f"{total} {what} are to be spoilt, but the line has only {count}.",
            f"Ask for fewer bad {what}.",
        )
    order = iter(random.permutation(count).tolist())
    return {kind: sorted(next(order) for _ in range(n)) for kind, n in wanted.items()}


def _band(reference: Array, size: int) -> Array:
    """Return a spectrum that is about flat where the reference's is within 20 dB of its peak."""
    power = sum(np.sum(np.abs(fft.rfft(each.astype(float), size)) ** 2, 0) for each in reference)
    return np.sqrt(power / (power + 0.01 * np.max(power)))


def _noise(
    shape: tuple[int, ...], spectrum: Array, size: int, random: np.random.Generator
) -> Array:
    """Return Gaussian noise with that amplitude spectrum, and an expected RMS of 1."""
    spectrum = spectrum / np.sqrt(np.mean(spectrum**2))
    noise = np.empty(shape, np.float32)
    for gather in noise:
        white = fft.rfft(random.standard_normal((len(gather), size)))
        gather[:] = fft.irfft(white * spectrum, size)[:, : shape[-1]]
    return noise
