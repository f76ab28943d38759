"""Shots between those that were fired, beyond the limit that aliasing sets.

In a small window of shots, offsets and times, the data are a few plane waves. With the missing
shots as zeros, each wave has aliases as strong as itself. But a wave has the same slownesses at
every frequency, and its aliases do not. So energy is summed over frequency at each pair of
slownesses, and each set of aliases is shared out in proportion to those sums. That is repeated a
few times.
"""

import itertools

import numpy as np
from scipy import fft, sparse

from demultiple.cube import Array
from demultiple.runtime import in_threads
from demultiple.survey.lapped import Lapped

__all__: list[str] = []

SHOTS, OFFSETS = 8, 16  # in a window
SLOWNESSES = np.linspace(-1, 1, 25) / 1450  # none in water is larger
ROUNDS = 4


def interpolate_shots(
    shots: Array, factor: int, steps: tuple[float, float, float], times: int, fmax: float
) -> Array:
    """Return `factor` times as many shots, of which every `factor`th is one that was given.

    `shots` is (shots, offsets, times), and `steps` the signed intervals along those axes, in m and
    s. A window is `times` samples long, and there is no signal above `fmax` Hz.
    """
    stuffed = np.zeros((factor * len(shots), *shots.shape[1:]), np.float32)
    stuffed[::factor] = shots
    size = factor * SHOTS, OFFSETS, times
    frequencies = fft.rfftfreq(times, steps[2])
    frequencies = frequencies[frequencies <= fmax + frequencies[1]]
    summing = _along_slownesses(frequencies, (steps[0] / factor, steps[1]), size[:2])
    spreading = summing.T.tocsr()
    # Waves that leave the source steeply are the likelier, before anything else is known.
    steepness = np.clip(1 - (SLOWNESSES / SLOWNESSES[-1]) ** 2, 0.02, 1).astype(np.float32)
    prior = np.repeat(steepness, len(SLOWNESSES))[:, None]

    def shares(energy: Array) -> Array:
        power = spreading @ energy
        aliases = (power + 1e-5 * power.mean(axis=0)).reshape(factor, -1, power.shape[1])
        return (aliases / aliases.sum(axis=0)).reshape(power.shape)

    windows, result, first = Lapped(stuffed.shape, size), np.zeros_like(stuffed), shares(prior)

    def unaliased(strip: int) -> Array:
        spectra = fft.rfft(windows.cut(stuffed, strip))[..., : len(frequencies)]
        spectra = fft.fft2(spectra, axes=(2, 3))
        flat, weights = spectra.reshape(-1, summing.shape[1]), first
        power = np.square(np.abs(flat).T, order="C")
        for _ in range(ROUNDS):
            energy = summing @ (power * weights**2)
            weights = shares(energy / (energy.max(axis=0) + 1e-30) + 4e-5 * prior)
        spectra = fft.ifft2((flat * weights.T).reshape(spectra.shape), axes=(2, 3))
        return fft.irfft(factor * spectra, times)

    for strip, found in enumerate(in_threads(unaliased, range(windows.strips))):
        windows.add(result, strip, found)
    result[::factor] = shots
    return result


def _along_slownesses(
    frequencies: Array, steps: tuple[float, float], size: tuple[int, int]
) -> sparse.csr_array:
    """Return the matrix that sums a window's spectrum at each source and receiver slowness."""
    source, receiver, frequency = np.meshgrid(SLOWNESSES, SLOWNESSES, frequencies, indexing="ij")
    # From one shot to the next at one offset, the receiver moves too.
    places = (
        (source + receiver) * frequency * steps[0] * size[0],
        receiver * frequency * steps[1] * size[1],
    )
    rows, bins = np.divmod(np.arange(source.size), len(frequencies))
    matrix = sparse.csr_array((len(SLOWNESSES) ** 2, size[0] * size[1] * len(frequencies)))
    for a, b in itertools.product(*([np.floor(place), np.floor(place) + 1] for place in places)):
        weights = (1 - np.abs(places[0] - a)) * (1 - np.abs(places[1] - b))
        columns = (a % size[0] * size[1] + b % size[1]).astype(int).ravel() * len(
            frequencies
        ) + bins
        matrix += sparse.csr_array((weights.ravel(), (rows, columns)), matrix.shape)
    return matrix.astype(np.float32)
