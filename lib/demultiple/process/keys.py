"""The keys that override what the first stages find. Programs take these groups as they are."""

from dataclasses import dataclass
from typing import Annotated, Literal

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
    near_offset: Annotated[
        float | None, "m from the source to the nearest channel, in place of the headers' offsets"
    ] = None
    group_spacing: Annotated[float | None, "m from one channel to the next, likewise"] = None
    near_channel: Annotated[
        Literal["first", "last"] | None, "the one nearest the source; by first arrivals if absent"
    ] = None
    sailing: Annotated[
        Literal["rising", "falling"] | None,
        "how shot numbers go as the ship sails; by the receivers or the data if absent",
    ] = None
    headers: Annotated[str | None, "other bytes for header fields, as in sx:181,sy:185"] = None
    coordinates: Annotated[
        str | None, "their unit, numbers and scalar, as in seconds,int,-100; checked if absent"
    ] = None
    streamer: Annotated[int | None, "which of several streamers or sources, from 1"] = None
    smooth: Annotated[
        bool | None, "smooth the positions; if absent, where the traces show them to be noisy"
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
