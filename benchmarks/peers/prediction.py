"""SRME against pylops, and Marchenko multiple elimination against pymarchenko."""

import warnings
from dataclasses import replace

import numpy as np
from pylops.waveeqprocessing import MDC
from scipy import fft

from comparison import Comparison, line, timed
from demultiple.cube import Array, Axis, Cube
from demultiple.measure.scores import snr
from demultiple.predict.band import live_band
from demultiple.predict.internal import mme
from demultiple.predict.srme import srme
from demultiple.survey.geometry import fixed_spread, streamer
from demultiple.wave.source import Acquisition


def long_line(shots: int) -> Cube:
    """Return the salt line's shots, there and back again, until there are enough."""
    short = line().modelled(True)
    values = np.pad(
        short.values, [(0, max(shots - len(short.values), 0)), (0, 0), (0, 0)], "reflect"
    )
    along = Axis(shots, short.axis(3).o, short.axis(3).d)
    return Cube(values[:shots], streamer(short.axis(1), short.axis(2), along).axes)


def long_streamer() -> Comparison:
    return towed(560, target=5)


def short_streamer() -> Comparison:
    """Three cable lengths. The peer's work grows as the cube of the line's length."""
    return towed(200, target=4)


def towed(shots: int, target: float) -> Comparison:
    recorded = long_line(shots)
    time, channels = recorded.axis(1), recorded.axis(2).n
    sources = np.arange(shots)[:, None] + channels - 1
    receivers, count = sources - np.arange(channels), shots + channels - 1
    # Filling the square by reciprocity is not counted for the peer, though it is for us.
    square = np.zeros((fft.next_fast_len(2 * time.n, real=True), count, count), np.float32)
    square[: time.n, sources, receivers] = np.moveaxis(recorded.values, -1, 0)
    square[: time.n, receivers, sources] = square[: time.n, sources, receivers]
    return against_mdc(
        recorded, square, (sources, receivers), (slice(channels, -channels),), target
    )


def reciprocal() -> Comparison:
    return fixed(symmetric=True)


def fixed(symmetric: bool = False) -> Comparison:
    """A fixed spread, whose matrix has no zeros to skip. It is also timed in plain NumPy."""
    count, samples = 320, 500
    clean = layered_response(count, samples)
    # Faint noise breaks reciprocity, as in the field. It also keeps the wavelets' tails from being
    # subnormal numbers, which slow some processors.
    noise = np.random.default_rng(0).standard_normal(clean.shape, np.float32)
    noise += noise.swapaxes(0, 1) if symmetric else 0
    recorded = clean.like(clean.values + 1e-6 * noise)
    square = np.zeros((2 * samples, count, count), np.float32)
    square[:samples] = np.moveaxis(recorded.values, -1, 0)
    inner = slice(count // 3, -count // 3)
    found = against_mdc(recorded, square, (slice(None), slice(None)), (inner, inner), target=4)
    live = live_bins(recorded, len(square))

    def by_numpy() -> Array:
        spectra = fft.rfft(recorded.values, 2 * samples)[..., :live]
        matrices = np.ascontiguousarray(np.moveaxis(spectra, -1, 0))
        return -fft.irfft(np.moveaxis(matrices @ matrices, 0, -1), 2 * samples)[..., :samples]

    plain = timed(by_numpy, 3).seconds / found.ours
    return replace(found, also={"ratio to an FFT, dense products and an FFT back": plain})


def live_bins(recorded: Cube, size: int) -> int:
    time = recorded.axis(1)
    fmax = live_band(recorded.values.reshape(-1, time.n), time.d).high
    return int(np.searchsorted(fft.rfftfreq(size, time.d), fmax)) + 1


def against_mdc(
    recorded: Cube,
    square: Array,
    places: tuple[Array | slice, Array | slice],
    inner: tuple[slice, ...],
    target: float,
) -> Comparison:
    """`square` is the line as (padded times, sources, receivers), with its traces at `places`.

    We extend the line past its ends and the peer does not, so only `inner` traces are compared.
    """
    size, count, _ = square.shape
    live, samples = live_bins(recorded, size), recorded.axis(1).n

    def by_pylops() -> Array:
        kernel = fft.rfft(square, axis=0)[:live]
        with warnings.catch_warnings(action="ignore"):
            convolution = MDC(
                kernel, size, count, twosided=False, fftengine="scipy", saveGt=False,
                usematmul=True, prescaled=True,
            )  # fmt: skip
        product = (convolution @ square.ravel()).reshape(square.shape)
        return -np.moveaxis(product[:samples, *places], 0, -1)

    ours, theirs = timed(lambda: srme(recorded, taper=0), 3), timed(by_pylops, 2)
    equal = snr(ours.value.values[inner], theirs.value[inner])
    return Comparison(
        "pylops MDC",
        ours.seconds,
        theirs.seconds,
        target=target,
        agrees=equal > 40,
        agreement=f"predictions equal to {equal:.0f} dB",
    )


def layered_response(positions: int, samples: int) -> Cube:
    """Return three dipping reflections on a fixed spread, so weak that the series converges."""
    time, along = Axis(samples, 0, 0.004), Axis(positions, 0, 20)
    x, wavelet = along.coordinates, Acquisition(25, 1, 1).wavelet
    offsets, middles = x[:, None] - x, (x[:, None] + x) / 2 / x[-1]
    values = sum(
        strength
        * wavelet(time.coordinates - np.hypot(start + 0.01 * middles, offsets / 2000)[..., None])
        for start, strength in ((0.12, 0.009), (0.22, -0.007), (0.36, 0.005))
    )
    return Cube(np.asarray(values, np.float32), fixed_spread(time, along, along).axes)


def internal() -> Comparison:
    shots, eps = layered_response(24, 200), 10
    time = shots.axis(1)
    top = live_band(shots.values.reshape(-1, time.n), time.d).high
    with warnings.catch_warnings(action="ignore"):
        from pymarchenko.mme import MME

        def by_pymarchenko(iterations: int, which: slice = slice(None)) -> Array:
            # With dt and dr at 1, its sums are plain and toff is in samples.
            live = int(top * time.d * 2 * time.n) + 2
            peer = MME(
                shots.values, None, dt=1, dr=1, nfmax=live, toff=eps, nsmooth=0, dtype="float32"
            )
            found = peer.apply_multisrc(shots.values[which], usematmul=True, n_iter=iterations)
            return (found - shots.values[which])[..., 2 * eps + 1 :]

        # The peer gets the fewest terms that come as near the sum of the series as ours do.
        ours = timed(lambda: mme(shots, eps * time.d, 1), 3)
        multiples, one = (ours.value.values - shots.values)[..., 2 * eps + 1 :], slice(12, 13)
        exact = by_pymarchenko(20, one)
        wanted = snr(multiples[one], exact)
        terms = next(n for n in range(1, 21) if snr(by_pymarchenko(n, one), exact) >= wanted)
        theirs = timed(lambda: by_pymarchenko(terms))
    equal = snr(multiples, theirs.value)
    return Comparison(
        "pymarchenko MME",
        ours.seconds,
        theirs.seconds,
        target=15,
        agrees=equal > 25,
        agreement=f"multiples equal to {equal:.0f} dB",
        also={"terms of the peer's series": terms, "dB from the whole series": wanted},
    )
