"""Exact records over flat acoustic layers."""

import numpy as np
from scipy import special

from demultiple.cube import Array
from demultiple.wave.recording import Recording, decaying_root, reflection_coefficient
from demultiple.wave.strata import Strata

__all__: list[str] = []


def model_flat(
    strata: Strata, recording: Recording, offsets: Array, point: bool = True
) -> tuple[Array, Array]:
    """Return the recorded reflections and their primaries, by the reflectivity method.

    With R(k, w) the layers' response to a plane wave, at the sea surface, and G the two ghosts,

        P0(r, w) = W / 2pi  int G R / (2i kz) J0(k r) k dk,

    and the record has R / (1 + R) for R. Primaries keep their ghosts and internal multiples. A line
    source has cos(k r) dk / pi in place of J0(k r) k dk / 2pi. The integral is a sum over the modes
    of a tank too wide for its wall's echo to arrive, a form of the discrete wavenumber
    method (Bouchon, 1981).

    Parameters
    ----------
    strata : only the depths at its first point are used
    offsets : any shape, in m. Each result is (*offsets.shape, times)
    """
    distinct, index = np.unique(np.abs(offsets), return_inverse=True)
    thickness = np.diff(strata.horizons[:, 0], prepend=0)
    media = strata.wavenumbers(recording.omega)
    # The wall focuses its echo on the near offsets. The strong one, through the water, must also
    # miss the record when it wraps around in time.
    fastest = 0.6 * strata.velocity.max() * recording.time.last
    wrapped = 0.5 * strata.velocity[0] * (recording.size + recording.time.n) * recording.time.d
    radius = max(fastest, wrapped) + distinct[-1] + 200
    largest = np.hypot(media[0, -1].real, recording.evanescent_limit(thickness[0]))
    k, modes = _modes(distinct, radius, int(largest * radius / np.pi) + 1, point)

    below = decaying_root(media[-1] ** 2 - k[:, None] ** 2)
    response = np.zeros_like(below)
    for layer in reversed(range(len(thickness))):
        kz = decaying_root(media[layer] ** 2 - k[:, None] ** 2)
        r = reflection_coefficient(kz, below, strata.density[layer + 1] / strata.density[layer])
        response = np.exp(-2j * kz * thickness[layer]) * (r + response) / (1 + r * response)
        below = kz
    source, cable = recording.ghosts(kz)
    recorded, primaries = (
        recording.traces(modes @ (source * cable / (2j * kz) * each))[index.reshape(offsets.shape)]
        for each in (response / (1 + response), response)
    )
    return recorded, primaries


def _modes(offsets: Array, radius: float, count: int, point: bool) -> tuple[Array, Array]:
    """Return the wavenumbers that vanish at `radius`, and their weights (offsets, wavenumbers)."""
    if not point:
        k = (np.arange(count) + 0.5) * np.pi / radius
        return k, np.cos(np.outer(offsets, k)) / radius
    zeros = special.jn_zeros(0, count)
    k = zeros / radius
    return k, special.j0(np.outer(offsets, k)) / (np.pi * (radius * special.j1(zeros)) ** 2)
