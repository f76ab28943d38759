"""Whether a prediction explains more of the data than chance would.

A filter with a hundred taps takes something out of any record. So the same filter is also fitted to
decoys: the prediction, made later than any tap can mend. The test is our own.
"""

from dataclasses import dataclass

__all__: list[str] = []


@dataclass(frozen=True)
class Evidence:
    """The dB that a filter takes out with the prediction, and the most that it does with a decoy.

    `record` is for the mean level of the whole record. `floor` is for the energy along the sea
    floor's first multiple, where that stands clear of the others.
    """

    record: float
    record_decoy: float
    floor: float | None = None
    floor_decoy: float | None = None

    @property
    def strong(self) -> bool:
        return self.record > 4 * max(self.record_decoy, 0) + 0.012

    @property
    def merit(self) -> float:
        """One figure, by which to choose between two predictions of the same shots."""
        return self.record + 0.02 * (self.floor or 0)

    @property
    def convincing(self) -> bool:
        """The limits lie above what lines and lone shots without multiples have reached."""
        along_floor = (self.floor or 0) - (self.floor_decoy or 0)
        return self.strong or self.record > self.record_decoy + 0.07 or along_floor > 2.5
