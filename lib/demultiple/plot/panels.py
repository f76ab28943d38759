"""Single panels. A cube with more axes than a panel shows becomes a movie."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from demultiple.cube import Array, Axis, Cube
from demultiple.errors import InputError
from demultiple.plot.description import Plot
from demultiple.plot.levels import from_levels
from demultiple.plot.options import Clip, Frame, Shading, caption, value_axis
from demultiple.runtime import note

__all__: list[str] = []

MOST_FRAMES = 24
# Places along an axis, and what is written at them
Marks = tuple[Sequence[float], Sequence[str]]


def grey(cube: Cube, frame: Frame = Frame(), shading: Shading = Shading()) -> Plot:
    cube, shading = from_levels(cube, shading)
    style = frame.style(cube, cube.axis(2), upright=True) | shading.style(cube, _real(cube))
    style["edges"] = [_edges(cube.axis(1)), _edges(cube.axis(2))]
    return _movie(cube, lambda gather: Plot("grey", style, {"image": gather}))


def grey3(
    cube: Cube,
    slices: Sequence[int] = (0, 0, 0),
    frame: Frame = Frame(),
    shading: Shading = Shading(),
    front: tuple[float, float] = (0.5, 0.5),
    third: str | None = None,
) -> Plot:
    """Show three slices, unfolded. `front` is the front face's share of the height and width."""
    cube, shading = from_levels(cube, shading)
    values = cube.samples(3)
    for number, index in enumerate(slices, 1):
        if not 0 <= index < cube.axis(number).n:
            raise InputError(
                f"frame{number}={index} is outside {cube.name}, which is {cube.sizes} samples.",
                f"Give a sample from 0 to {cube.axis(number).n - 1}.",
            )
    if not all(0 < share < 1 for share in front):
        raise InputError("point1= and point2= are shares of the picture.", "Keep them within 0..1.")
    style = frame.style(cube, cube.axis(2), upright=True) | shading.style(cube, values)
    axes = cube.first_axes(3)
    style |= {
        "labels": [*style["labels"], caption(axes[2]) if third is None else third],
        "edges": [_edges(axis) for axis in axes],
        "at": [axis.o + index * axis.d for axis, index in zip(axes, slices, strict=True)],
        "front": front,
    }
    faces = {
        "top": values[:, :, slices[0]],
        "side": values[:, slices[1]].T,
        "front": values[slices[2]].T,
    }
    return Plot("grey3", style, faces)


def graph(
    cube: Cube,
    frame: Frame = Frame(),
    *,
    legend: Sequence[str] = (),
    colours: Sequence[int] = (),
    dashes: Sequence[int] = (),
    widths: Sequence[float] = (),
    symbols: str = "",
    ticks: Sequence[str] = (),
    log: bool = False,
) -> Plot:
    """Draw each trace as a curve. Complex samples are points (real, imaginary)."""
    style = frame.style(cube, value_axis(cube), upright=False)
    style |= {
        "legend": legend,
        "colours": colours,
        "dashes": dashes,
        "widths": widths,
        "symbols": symbols,
        "ticks": ticks,
        "log": log,
    }

    def panel(curves: Array) -> Plot:
        if curves.dtype.kind == "c":
            return Plot("graph", style, {"x": curves.real, "y": curves.imag})
        return Plot("graph", style, {"x": cube.axis(1).coordinates, "y": curves})

    return _movie(cube, panel)


def wiggle(
    cube: Cube, frame: Frame = Frame(), clip: Clip = Clip(), swing: float = 0.75, fill: bool = False
) -> Plot:
    """Draw each trace about its position. A sample at the clip swings `swing` trace intervals."""
    style = frame.style(cube, cube.axis(2), upright=True) | {"fill": fill}
    level, across = clip.level(_real(cube)), cube.axis(2)

    def panel(gather: Array) -> Plot:
        swings = np.clip(gather / level, -1, 1) * swing * abs(across.d)
        return Plot(
            "wiggle", style, {"x": cube.axis(1).coordinates, "at": across.coordinates, "y": swings}
        )

    return _movie(cube, panel)


def classes(cube: Cube, frame: Frame, colours: Mapping[str, str]) -> Plot:
    """Draw a panel whose samples count from 0 among some named `colours`."""
    style = frame.style(cube, cube.axis(2), upright=True) | {
        "edges": [_edges(cube.axis(1)), _edges(cube.axis(2))],
        "legend": list(colours),
        "colours": list(colours.values()),
    }
    return Plot("classes", style, {"image": cube.values})


def marked(panel: Plot, horizontal: Marks | None, vertical: Marks | None = None) -> Plot:
    """Put marks of one's own on a panel's axes, in place of their coordinates."""
    return replace(panel, style=panel.style | {"marks": [horizontal, vertical]})


def to_scale(panel: Plot) -> Plot:
    """Give both axes of a panel one scale, as on a map."""
    return replace(panel, style=panel.style | {"true_scale": True})


def _real(cube: Cube) -> Array:
    cube.require_real()
    return cube.values


def _edges(axis: Axis) -> list[float]:
    step = axis.d or 1.0
    return [axis.o - step / 2, axis.o + step * (axis.n - 0.5)]


def _movie(cube: Cube, panel: Callable[[Array], Plot]) -> Plot:
    gathers = cube.values.reshape(-1, cube.axis(2).n, cube.axis(1).n)
    step = -(-len(gathers) // MOST_FRAMES)
    if step > 1:
        note(
            f"The movie shows one in {step} of {len(gathers)} panels; use window to choose others."
        )
    frames = [panel(gather) for gather in gathers[::step]]
    return frames[0] if len(frames) == 1 else Plot("movie", parts=frames)
