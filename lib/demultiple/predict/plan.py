"""What a user may fix about SRME. Whatever is left open is chosen from the data."""

from dataclasses import dataclass
from typing import Literal, get_args

from demultiple.errors import InputError, require_positive
from demultiple.survey.regularisation import Fill

__all__ = ["Settings"]

Spreading = Literal["point", "line"]
DEEPEST_TOW = 60.0  # m
STEEPEST_DIP = 30.0  # degrees


@dataclass(frozen=True)
class Settings:
    """Whatever is None is chosen from the data.

    `delay` is the wavelet's. `length` is that of the filter around it, and `bubble` that of the
    filter's causal tail, all in s. `obliquity` corrects for the ghosts' dependence on angle,
    through `source_depth` and `cable_depth` in m. `spreading` says whether the source is a `point`
    or, as in 2-D modelling, a `line`. `grid` is the spacing of the bounce points in m. `taper` is
    the share of the offsets that fades out. `fill` says what is filled in from local dips, not
    plainly: the near `offsets`, missing `shots` too, or `all`, which adds what lies beyond the
    line's ends. `dip` is the sea floor's in degrees, for shots that are predicted from themselves.
    """

    iterations: int | None = None
    taper: float = 0.1
    delay: float | None = None
    length: float | None = None
    obliquity: bool | None = None
    fill: Fill = "all"
    bubble: float | None = None
    source_depth: float | None = None
    cable_depth: float | None = None
    spreading: Spreading | None = None
    grid: float | None = None
    dip: float | None = None

    def __post_init__(self) -> None:
        require_positive(iterations=self.iterations, length=self.length, grid=self.grid)
        if not 0 <= self.taper <= 1:
            raise InputError(f"taper={self.taper:g} is not a share.", "Keep it within 0..1.")
        if max(abs(self.delay or 0), self.length or 0) > 2:
            raise InputError("delay= or length= is over 2 s.", "Give them in seconds, not ms.")
        if not 0 <= (self.bubble or 0) <= 2:
            raise InputError(f"bubble={self.bubble:g} is not within 0..2.", "Give it in seconds.")
        for name, depth in ("source_depth", self.source_depth), ("cable_depth", self.cable_depth):
            if not 0 <= (depth or 0) <= DEEPEST_TOW:
                raise InputError(
                    f"{name}={depth:g} is not within 0..{DEEPEST_TOW:g}.",
                    "Give it in m below the sea surface.",
                )
        if abs(self.dip or 0) > STEEPEST_DIP:
            raise InputError(f"dip={self.dip:g} is over {STEEPEST_DIP:g}.", "Give it in degrees.")
        if self.spreading not in (None, *get_args(Spreading)):
            raise InputError(f"There is no spreading={self.spreading}.", "Give point or line.")
