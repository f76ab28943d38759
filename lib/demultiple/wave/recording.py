"""What modelling in the frequency domain shares: the frequencies, the ghosts, the direct wave.

Time goes as exp(i w t), so a wave that travels down goes as exp(-i kz z), with Im kz < 0.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft, special

from demultiple.cube import Array, Axis
from demultiple.errors import InputError, require_positive
from demultiple.wave.airgun import AirGun

__all__: list[str] = []

PADDING = 1.4  # the transform's length over the record's
WRAP_AROUND = 6.0  # nepers by which what wraps around in time is weakened
EVANESCENCE = 9.0  # nepers of decay past which a plane wave is left out


@dataclass(frozen=True)
class Recording:
    """A gun and a cable at their depths in m, and the time axis of the traces, in s from 0."""

    time: Axis
    gun: AirGun
    source_depth: float = 6.0
    cable_depth: float = 9.0

    def __post_init__(self) -> None:
        require_positive(
            nt=self.time.n,
            dt=self.time.d,
            source_depth=self.source_depth,
            cable_depth=self.cable_depth,
        )
        if self.time.o:
            raise InputError(
                f"The record starts at {self.time.o:g} s, and not when the gun fires.",
                "Model from o1=0, and cut the result with `demultiple window`.",
            )
        nyquist = 0.5 / self.time.d
        if self.gun.fmax > nyquist:
            raise InputError(
                f"With high={self.gun.high:g} the wavelet reaches {self.gun.fmax:.0f} Hz, but "
                f"samples {self.time.d:g} s apart hold only {nyquist:.0f} Hz.",
                f"Give high={int(nyquist * self.gun.high / self.gun.fmax)} or less, "
                "or sample more finely.",
            )

    @property
    def size(self) -> int:
        """Samples in the transform. The least length leaves room for the wavelet's tail."""
        return fft.next_fast_len(int(PADDING * max(self.time.n, 0.5 / self.time.d)), real=True)

    @property
    def omega(self) -> Array:
        """Complex frequencies w - i a, in rad/s, up to the wavelet's last.

        They are those of traces damped by exp(-a t). That weakens what wraps around, and moves
        guided waves' poles off the real wavenumbers.
        """
        hertz = fft.rfftfreq(self.size, self.time.d)
        damping = WRAP_AROUND / (self.size * self.time.d)
        return 2 * np.pi * hertz[hertz <= self.gun.fmax] - 1j * damping

    def traces(self, response: Array) -> Array:
        """Turn impulse responses (..., frequencies) into the gun's traces (..., times)."""
        omega = self.omega
        damped = fft.irfft(response * self.gun.spectrum(omega), self.size)[..., : self.time.n]
        gain = np.exp(-omega[0].imag * self.time.coordinates) / self.time.d
        return (damped * gain).astype(np.float32)

    def ghosts(self, kz: Array) -> tuple[Array, Array]:
        """Return 2i sin(kz z) for the source and for the cable: each less its mirror image."""
        return 2j * np.sin(kz * self.source_depth), 2j * np.sin(kz * self.cable_depth)

    def evanescent_limit(self, water: float) -> float:
        """Return the largest |Im kz|, in rad/m, that comes back from a floor `water` m deep."""
        deepest = max(self.source_depth, self.cable_depth)
        if water < deepest + 5:
            raise InputError(
                f"The sea floor rises to {water:.0f} m, and the gun or cable is at {deepest:g} m.",
                "Leave 5 m under both: raise water=, or lower dip=, roughness= or those depths.",
            )
        return EVANESCENCE / (2 * water - self.source_depth - self.cable_depth)

    def direct_wave(self, offsets: Array, velocity: float, point: bool = True) -> Array:
        """Return the direct wave and its ghost, (..., times), at horizontal distances in m."""
        distinct, index = np.unique(np.abs(offsets), return_inverse=True)
        k, zs, zr = self.omega / velocity, self.source_depth, self.cable_depth
        # A hydrophone at the gun itself would record an infinite pressure.
        direct = green(k, np.maximum(np.hypot(distinct, zs - zr), 1.0), point)
        ghost = green(k, np.hypot(distinct, zs + zr), point)
        return self.traces(direct - ghost)[index.reshape(offsets.shape)]


def green(k: Array, distances: Array, point: bool = True) -> Array:
    """Return the free-space Green's function of a point or a line, as (distances, wavenumbers)."""
    r = distances[:, None]
    return np.exp(-1j * k * r) / (4 * np.pi * r) if point else special.hankel2(0, k * r) / 4j


def decaying_root(square: Array) -> Array:
    """Return the square root with Im <= 0: the vertical wavenumber of a wave that does not grow."""
    return -1j * np.sqrt(-square)


def reflection_coefficient(above: Array, below: Array, density_ratio: float) -> Array:
    """Return r for the wavenumbers normal to an interface, and the density below over above."""
    return (density_ratio * above - below) / (density_ratio * above + below)
