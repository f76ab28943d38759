"""The part of the surface operator that depends on the angle at the bounce point."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from demultiple.cube import Array
from demultiple.predict.transform import Spectra, Transform
from demultiple.runtime import threads
from demultiple.survey.geometry import WATER_VELOCITY

__all__: list[str] = []


@dataclass(frozen=True)
class Ghosts:
    """The obliquity and ghost correction, for a source and a cable at two `depths` in m.

    A product of two traces holds two ghosts more than a multiple does, and lacks the Rayleigh
    integral's obliquity. With kz = k cos(angle), the correction is

        kz / (sin(kz zs) sin(kz zr)), which goes as 1 / (cos(angle) sinc(kz zs) sinc(kz zr)),

    as in Verschuur, Berkhout and Wapenaar (1992). It is symmetric in the depths, and with depths
    of 0 it is the limit for long waves. The inverse levels off where the cosine falls to `cosine`,
    and where a sinc falls to `notch`.
    """

    depths: tuple[float, float] = (0.0, 0.0)
    cosine: float = 0.6
    notch: float = 0.12

    def response(self, frequencies: Array, wavenumbers: Array) -> Array:
        """Return it on axes of frequency in Hz and horizontal wavenumber in cycles/m."""
        cycles = np.maximum(frequencies, 1e-3)[:, None] / WATER_VELOCITY
        cosine_squared = 1 - (wavenumbers / cycles) ** 2
        weight = (cosine_squared**2 + self.cosine**4) ** -0.25
        vertical = cycles * np.sqrt(np.maximum(cosine_squared, 0))
        for depth in filter(None, self.depths):
            ghost = np.sinc(2 * vertical * depth)
            weight *= ghost * (1 + self.notch**2) / (ghost**2 + self.notch**2)
        return weight.astype(np.float32)


def corrected(spectra: Spectra, transform: Transform, ghosts: Ghosts | None) -> Spectra:
    """Apply the correction along the offsets of shot gathers, which are the bounce points."""
    if ghosts is None:
        return spectra
    result = []
    for level, spectrum in zip(transform.levels, spectra, strict=True):
        values = spectrum.reshape(*spectrum.shape[:2], -1)
        width = values.shape[-1]
        size = fft.next_fast_len(width + 16 * level.factor)
        wavenumbers = fft.fftfreq(size, transform.grid.spacing / level.factor)
        weights, filtered = (
            ghosts.response(transform.frequencies(level), wavenumbers),
            values.copy(),
        )
        step = max(1, (1 << 17) // (size * values.shape[1]))
        for some in (slice(start, start + step) for start in range(0, len(values), step)):
            waves = fft.fft(values[some], size, workers=threads()) * weights[some, None]
            filtered[some] = fft.ifft(waves, overwrite_x=True, workers=threads())[..., :width]
        result.append(filtered.reshape(spectrum.shape))
    return result
