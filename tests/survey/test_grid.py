import numpy as np
import pytest

from demultiple import Axis, InputError
from demultiple.io.scratch import Scratch
from demultiple.measure.scores import snr
from demultiple.survey.geometry import Geometry
from demultiple.survey.grid import Grid
from demultiple.survey.sections import Sections
from helpers import ricker

TIME = Axis(200, 0, 0.008)


def dipping_sea_floor(sources, offsets):
    """The exact reflection from a plane that dips 5 degrees under water."""
    dip = np.radians(5)
    normal = 400 + (sources + offsets / 2) * np.sin(dip)
    return ricker(
        TIME.coordinates - np.hypot(2 * normal, offsets * np.cos(dip))[..., None] / 1500, 12
    )


def spread(grid, traces):
    sections = Sections.recorded(grid, traces.__getitem__, 0, Scratch())
    return sections.spread(np.arange(len(grid.nodes)))


def collect(grid, values):
    shots = range(len(grid.shots))
    return grid.collect(values[grid.rows_of(shots)], shots)[np.argsort(grid.traces_of(shots))]


def towed(near, shot_step, jitter=0):
    sources = np.arange(0, 2000, shot_step)
    sources = sources + np.random.default_rng(0).uniform(-jitter, jitter, len(sources))
    return Geometry(np.repeat(sources, 30), np.tile(-near - 25.0 * np.arange(30), len(sources)))


@pytest.mark.parametrize(
    "geometry",
    [
        towed(0, 25),
        towed(150, 25),
        towed(100, 50),
        towed(112, 37.5),
        towed(100, 25, 4),
        towed(0, 12.5),
    ],
    ids=["dense", "gap", "sparse", "off the grid", "jittered", "shots closer than receivers"],
)
def test_what_was_not_recorded_is_filled_in_and_read_back(geometry):
    grid = Grid(geometry, TIME)
    traces = dipping_sea_floor(geometry.sources, geometry.offsets).astype("f4")
    values = spread(grid, traces)
    offsets = grid.spacing * np.arange(-grid.offset_cells, grid.offset_cells + 1)
    exact = dipping_sea_floor(grid.nodes[:, None], offsets)
    inside = (grid.nodes > 100) & (grid.nodes < 1000)
    assert snr(values[inside, 1:-1], exact[inside, 1:-1]) > 22
    assert snr(values[inside, grid.offset_cells], exact[inside, grid.offset_cells]) > 22
    assert snr(collect(grid, exact), traces) > 22


def test_recorded_traces_on_the_grid_are_never_changed():
    geometry = towed(100, 50)
    traces = np.random.default_rng(0).standard_normal((len(geometry.sources), TIME.n)).astype("f4")
    grid = Grid(geometry, TIME)
    assert np.array_equal(collect(grid, spread(grid, traces)), traces)


def test_a_wild_position_is_refused_before_the_grid_is_allocated():
    geometry = towed(0, 25)
    geometry.sources[-30:] = 1e9
    with pytest.raises(InputError, match="check the positions"):
        Grid(geometry, TIME)
