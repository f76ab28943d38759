"""The keys that override what the first stages find. Programs take these groups as they are."""

from dataclasses import dataclass
from typing import Annotated

__all__: list[str] = []


@dataclass(frozen=True)
class GeometryKeys:
    start: Annotated[float | None, "time of the first sample in s; the headers' if absent"] = None
    feet: Annotated[bool | None, "the headers' lengths are in feet; as the file says if absent"] = (
        None
    )
    shot_spacing: Annotated[
        float | None, "m from one shot number to the next, in place of the coordinates"
    ] = None


@dataclass(frozen=True)
class EditingKeys:
    direct: Annotated[bool | None, "the traces hold the direct wave; detected if absent"] = None
    swell: Annotated[
        float | None, "Hz below which there is only swell, or 0; detected if absent"
    ] = None
    water_depth: Annotated[
        float | None, "least depth of the water in m, which sets the mute; picked if absent"
    ] = None
    kill: Annotated[str | None, "channels to leave out of the prediction, such as 5,17,40-44"] = (
        None
    )
    tpow: Annotated[float | None, "the traces already have a gain of t^tpow; none if absent"] = None
