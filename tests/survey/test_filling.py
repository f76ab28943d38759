import numpy as np
import pytest

from demultiple import Axis
from demultiple.io.scratch import Scratch
from demultiple.measure.scores import snr
from demultiple.survey.filling import plan_filling
from demultiple.survey.geometry import Geometry
from demultiple.survey.grid import Grid
from demultiple.survey.lapped import Lapped
from demultiple.survey.sections import Sections
from helpers import ricker

TIME = Axis(220, 0, 0.008)


@pytest.mark.parametrize(("shape", "size"), [((21, 40), (8, 16)), ((3, 9, 33), (16, 4, 8))])
def test_lapped_windows_add_up_to_the_whole(shape, size):
    values = np.random.default_rng(0).standard_normal(shape).astype("f4")
    windows, total = Lapped(shape, size), np.zeros_like(values)
    for strip in range(windows.strips):
        windows.add(total, strip, windows.cut(values, strip))
    np.testing.assert_allclose(total, values, atol=1e-5)


def diffractions(sources, offsets):
    """The exact times of points in water, whose flanks are aliased between shots."""
    total = 0
    for x, z in (700, 350), (1500, 600), (2300, 450):
        legs = np.hypot(sources - x, z), np.hypot(sources + offsets - x, z)
        size = (z**2 / legs[0] / legs[1])[..., None]
        total += size * ricker(TIME.coordinates - sum(legs)[..., None] / 1500, 13)
    return total.astype("f4")


@pytest.mark.parametrize(
    ("near", "step", "side"),
    [(100, 25, -1), (25, 50, 1), (0, 50, -1), (100, 50, 1), (112.5, 37.5, -1), (100, 75, -1)],
)
def test_local_dips_fill_far_better_than_splines_and_moveout(near, step, side):
    sources, offsets = np.meshgrid(np.arange(0, 3000, step), side * (near + 25.0 * np.arange(36)))
    geometry = Geometry(sources.ravel(), offsets.ravel())
    traces, grid = diffractions(geometry.sources, geometry.offsets), Grid(geometry, TIME)
    plain = Sections.recorded(grid, traces.__getitem__, 0, Scratch())
    filled = plan_filling(plain, 1 / 14, 38).filled(Scratch())
    rows = np.flatnonzero((grid.nodes > 400) & (grid.nodes < 2600))
    inner = slice(grid.offset_cells - 12, grid.offset_cells + 13)
    exact = diffractions(grid.nodes[rows, None], grid.offsets[inner])
    before, after = (snr(each.spread(rows)[:, inner], exact) for each in (plain, filled))
    assert after > before + 5


@pytest.mark.parametrize("side", [-1, 1])
def test_the_line_goes_on_past_its_ends_along_the_dips(side):
    def sea_floor(sources, offsets):
        vertical = 0.5 + 6e-5 * (sources + offsets / 2)
        return ricker(TIME.coordinates - np.hypot(vertical, offsets / 1500)[..., None], 13)

    sources, offsets = np.meshgrid(np.arange(0, 1000, 25.0), side * 25.0 * np.arange(40))
    geometry = Geometry(sources.ravel(), offsets.ravel())
    traces = sea_floor(geometry.sources, geometry.offsets).astype("f4")
    grid = Grid(geometry, TIME, margin=0.6)
    plain = Sections.recorded(grid, traces.__getitem__, 0, Scratch())
    extended = plan_filling(plain, 1 / 14, 38, ends=True).filled(Scratch())
    for beyond in -25.0 * np.arange(1, 6), 975 + 25.0 * np.arange(1, 6):
        exact = sea_floor(beyond, side * 500.0)
        before, after = (snr(each.at(side * 20, beyond), exact) for each in (plain, extended))
        assert before < 5
        assert after > 18
