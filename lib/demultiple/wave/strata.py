"""Earths of uniform layers between smooth horizons, which vary along the line or not at all."""

from dataclasses import dataclass

import numpy as np

from demultiple.cube import Array
from demultiple.errors import InputError, require_positive
from demultiple.survey.geometry import WATER_VELOCITY

__all__: list[str] = []

Q_FREQUENCY = 30.0  # Hz, at which an attenuating layer has its stated velocity
HORIZON_STEP = 5.0  # m
MARGIN = 400.0  # m of generated earth past each end of the line
VELOCITY_GRADIENT = 0.6  # 1/s


@dataclass(frozen=True)
class Strata:
    """Water, layers and a half-space.

    Parameters
    ----------
    x : (points,), rising positions along the line in m
    horizons : (interfaces, points), depths in m, the sea floor first
    velocity, density : (interfaces + 1,), in m/s and kg/m3, the water first
    q : the quality factor of all but the water
    """

    x: Array
    horizons: Array
    velocity: Array
    density: Array
    q: float = np.inf

    @property
    def flat(self) -> bool:
        return not np.ptp(self.horizons, axis=1).any()

    def wavenumbers(self, omega: Array) -> Array:
        """Return w / v as (media, frequencies), with the constant Q of Kjartansson (1979).

        v(w) = v0 (i w / w0) ** (arctan(1 / Q) / pi), which is causal.
        """
        k = omega / self.velocity[:, None]
        k[1:] /= (1j * omega / (2 * np.pi * Q_FREQUENCY)) ** (np.arctan(1 / self.q) / np.pi)
        return k


def generate_strata(
    start: float,
    end: float,
    *,
    water: float = 300.0,
    dip: float = 0.0,
    roughness: float = 0.0,
    folding: float = 0.0,
    floor: float = 0.35,
    layers: int = 10,
    thickness: float = 130.0,
    q: float = 150.0,
    seed: int = 0,
) -> Strata:
    """Return random sediments under a line that runs from `start` to `end` m.

    The sea floor is `water` m deep half way along, deepens with x by `dip` degrees, has bumps 80 to
    800 m long and `roughness` m high (RMS), and reflects `floor` at normal incidence. The layers
    are `thickness` m thick on average, and their dips grow with depth to about `folding` degrees
    (RMS). A seed gives the same layers whatever the horizons' shapes.
    """
    require_positive(water=water, thickness=thickness, q=q)
    if layers < 0:
        raise InputError(f"layers={layers} is negative.", "Give 0 for a sea floor alone, or more.")
    if not 0.1 <= floor <= 0.7:
        raise InputError(
            f"floor={floor:g} is not the reflection coefficient of a sediment.",
            "Keep it within 0.1..0.7.",
        )
    if not (abs(dip) <= 20 and 0 <= folding <= 20 and roughness >= 0):
        raise InputError(
            f"dip={dip:g}, folding={folding:g} and roughness={roughness:g} are not all in range.",
            "Keep dip= within -20..20, folding= within 0..20, and roughness= at 0 or more.",
        )
    beds, shapes = np.random.default_rng(abs(seed)).spawn(2)
    spacing = thickness * beds.uniform(0.45, 1.55, layers)
    burial = np.r_[0, np.cumsum(spacing)]
    scatter = np.c_[np.zeros(2), beds.uniform(-0.055, 0.055, (2, layers))]
    # A harder floor is both faster and denser.
    top_velocity = WATER_VELOCITY * (1 + 1.1 * floor**2)
    top_density = 1000 * WATER_VELOCITY / top_velocity * (1 + floor) / (1 - floor)
    trend = 1 + VELOCITY_GRADIENT * burial / top_velocity
    velocity = np.r_[WATER_VELOCITY, top_velocity * trend * (1 + scatter[0])]
    density = np.r_[1000, top_density * trend**0.25 * (1 + scatter[1])]

    x = np.arange(start - MARGIN, end + MARGIN + HORIZON_STEP, HORIZON_STEP)
    plane = water + np.tan(np.radians(dip)) * (x - (start + end) / 2)
    horizons = [plane + roughness * _undulation(x, shapes, 80, 800)[0]]
    fold = _undulation(x, shapes, 700, 3000)[1]
    for depth, gap in zip(burial[1:], spacing, strict=True):
        growth = depth / burial[-1]
        shape = 0.9 * fold + 0.44 * _undulation(x, shapes, 350, 2000)[1]
        wanted = depth + plane + growth * (water - plane)
        wanted += np.sqrt(growth) * np.tan(np.radians(folding)) * shape
        # A layer thins smoothly where its base would cut its top.
        least = 0.15 * gap
        horizons.append(horizons[-1] + least * np.logaddexp(1, (wanted - horizons[-1]) / least))
    return Strata(x, np.array(horizons), velocity, density, q)


def _undulation(
    x: Array, random: np.random.Generator, shortest: float, longest: float
) -> tuple[Array, Array]:
    """Return one random curve twice: with an RMS height of 1, and with an RMS slope of 1."""
    k = 2 * np.pi / np.geomspace(shortest, longest, 12)
    heights = random.uniform(0.3, 1, len(k)) / k
    curve = np.sin(np.outer(x, k) + random.uniform(0, 2 * np.pi, len(k))) @ heights
    return curve / np.sqrt(np.sum(heights**2) / 2), curve / np.sqrt(np.sum((k * heights) ** 2) / 2)
