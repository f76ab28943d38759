"""One self-contained page on a processed line, for a processor to sign off."""

import base64
from collections.abc import Iterator, Mapping, Sequence
from importlib.metadata import version

import numpy as np

from demultiple.cube import Cube
from demultiple.pages import template
from demultiple.plot import render
from demultiple.plot.description import Plot
from demultiple.plot.layouts import combine
from demultiple.plot.options import Frame, Shading
from demultiple.plot.panels import graph, grey
from demultiple.process import overview
from demultiple.process.overview import Overview, Triple
from demultiple.process.separation import Separation

__all__: list[str] = []

# With fewer shots, the sections would show nothing.
FEWEST_SHOTS = 8


def report(
    separation: Separation, name: str, facts: Mapping[str, str], notes: Sequence[str], command: str
) -> str:
    figures = [
        {
            "heading": heading,
            "caption": caption,
            "png": base64.b64encode(render.png(plot, 100)).decode(),
        }
        for heading, caption, plot in _figures(separation)
    ]
    return template("report.html").render(
        name=name,
        facts=facts,
        notes=notes,
        command=command,
        figures=figures,
        version=version("demultiple"),
    )


def _figures(separation: Separation) -> Iterator[tuple[str, str, Plot]]:
    grid, views = separation.grid, Overview(separation)
    counts, fold = overview.coverage(grid)
    shading = Shading(color="viridis", minval=0, maxval=max(2, counts.values.max()), scalebar=True)
    panels = grey(counts, Frame("Live traces"), shading), graph(fold, Frame("Fold", min2=0))
    yield (
        "Geometry",
        "Distances are from the first source along the line.",
        combine("SideBySideIso", panels),
    )

    shots = views.shots()
    for number, (distance, shot) in enumerate(shots.items()):
        caption = f"The shot at {distance:,.0f} m. Amplitudes are multiplied by time."
        yield "" if number else "Shots", caption, _three(shot)
    near = judged = next(iter(shots.values()))
    if len(grid.shots) >= FEWEST_SHOTS:
        near, stack, gradient = views.sections()
        yield "Near-offset section", "The nearest trace of each shot.", _three(judged := near)
        caption = (
            f"A rough stack of the {overview.STACKED_TRACES} nearest offsets, at 1,500 m/s and "
            f"{gradient:g} m/s more for each second below the sea floor."
        )
        yield "Stack", caption, _three(stack)

    lags, shading = overview.autocorrelations(near), Shading(clip=0.15)
    panels = grey(lags.before, Frame("Before"), shading), grey(lags.after, Frame("After"), shading)
    yield (
        "Autocorrelations",
        "Multiples show at the water layer's period, and should fade.",
        combine("SideBySideIso", panels),
    )
    curves = graph(
        overview.spectra(list(shots.values())),
        Frame(screenratio=0.45),
        legend=["Before", "After", "Removed"],
        colours=[7, 6, 5],
        dashes=[0, 0, 1],
    )
    yield "Spectra", "Of the shots above.", curves
    shading = Shading(color="magma", minval=0, maxval=1, scalebar=True)
    caption = (
        "Where what was removed resembles what was kept. Bright patches are primaries that lost "
        "amplitude, multiples that partly stay, or the two running side by side: look at those."
    )
    panels = (
        grey(_gained(judged.after), Frame("After"), Shading(pclip=97)),
        grey(overview.suspected_damage(judged), Frame("Suspected damage"), shading),
    )
    yield "Suspected damage to primaries", caption, combine("SideBySideIso", panels)


def _gained(cube: Cube) -> Cube:
    return cube.like(cube.values * np.maximum(cube.axis(1).coordinates, 0))


def _three(view: Triple) -> Plot:
    shading = Shading(pclip=97, clipfrom=_gained(view.before))
    parts = {"Before": view.before, "After": view.after, "Removed": view.removed}
    return combine(
        "SideBySideAniso",
        [
            grey(_gained(cube), Frame(title, screenratio=0.7), shading)
            for title, cube in parts.items()
        ],
    )
