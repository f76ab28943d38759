"""Model an air gun's shots over generated layers, on the axes of the input line.

The source is a point, and the record has ghosts and all orders of surface multiples. Flat layers
are modelled exactly. With dip=, roughness= or folding=, each horizon scatters in the Kirchhoff
approximation, and there are no internal multiples.

Example:
    demultiple layered water=200 dip=2 folding=4 primaries=primaries.rsf < survey.rsf > recorded.rsf
"""

from typing import Annotated, Literal

from demultiple.cube import Cube
from demultiple.program import Output, StdinStream, program
from demultiple.survey.geometry import Geometry
from demultiple.wave.airgun import AirGun
from demultiple.wave.layered import model_layered
from demultiple.wave.recording import Recording
from demultiple.wave.strata import generate_strata


@program
def main(
    survey: StdinStream,
    primaries: Annotated[Output | None, "RSF file for the line without surface multiples"] = None,
    water: Annotated[float, "depth of the sea floor in the middle of the line, in m"] = 300.0,
    dip: Annotated[float, "its slope in degrees, down towards larger positions"] = 0.0,
    roughness: Annotated[float, "RMS height of its bumps in m"] = 0.0,
    floor: Annotated[float, "its reflection coefficient"] = 0.35,
    layers: Annotated[int, "number of layers"] = 10,
    thickness: Annotated[float, "their mean thickness in m"] = 130.0,
    folding: Annotated[float, "RMS dip of the deepest, in degrees"] = 0.0,
    q: Annotated[float, "their quality factor"] = 150.0,
    seed: Annotated[int, "seed of the random numbers"] = 0,
    low: Annotated[float, "low-cut frequency in Hz"] = 5.0,
    high: Annotated[float, "high-cut frequency in Hz"] = 55.0,
    period: Annotated[float, "bubble period in s"] = 0.11,
    bubble: Annotated[float, "area of the first bubble pulse over that of the gun's own"] = 0.3,
    delay: Annotated[float, "time at which the gun fires, in s"] = 0.0,
    source: Annotated[Literal["point", "line"], "line spreads in 2-D, as in `shots`"] = "point",
    source_depth: Annotated[float, "in m"] = 6.0,
    cable_depth: Annotated[float, "in m"] = 9.0,
    feather: Annotated[float, "degrees by which the cable turns off the line"] = 0.0,
    direct: Annotated[bool, "add the direct wave, to the primaries too"] = False,
) -> Cube:
    survey.skip()
    gun = AirGun(low, high, period, bubble, delay)
    recording = Recording(survey.axis(1).in_seconds(), gun, source_depth, cable_depth)
    geometry, shape = Geometry.of(survey), (-1, survey.axis(2).n)
    strata = generate_strata(
        min(geometry.sources.min(), geometry.receivers.min()),
        max(geometry.sources.max(), geometry.receivers.max()),
        water=water,
        dip=dip,
        roughness=roughness,
        folding=folding,
        floor=floor,
        layers=layers,
        thickness=thickness,
        q=q,
        seed=seed,
    )
    recorded, truth = model_layered(
        strata,
        recording,
        geometry.sources.reshape(shape)[:, :1],
        geometry.offsets.reshape(shape),
        feather=feather,
        direct=direct,
        point=source == "point",
    )
    if primaries:
        primaries.write(Cube(truth, survey.axes))
    return Cube(recorded, survey.axes)
