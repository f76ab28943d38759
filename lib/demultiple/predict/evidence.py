"""Whether a prediction explains more of the data than chance would.

A filter with a hundred taps takes something out of any record. So the same filter is also fitted to
decoys: the prediction, made later than any tap can mend. The test is our own.
"""

from dataclasses import dataclass

__all__: list[str] = []

LATE_WAVELET = 0.16  # s


@dataclass(frozen=True)
class Evidence:
    """The dB that a filter takes out with the prediction, and the most that it does with a decoy.

    `record` is for the mean level of the whole record. `floor` is for the energy along the sea
    floor's first multiple, where that stands clear of the others. `delay` is the wavelet's, in s.
    """

    delay: float
    record: float
    record_decoy: float
    floor: float | None = None
    floor_decoy: float | None = None

    @property
    def merit(self) -> float:
        """One figure, by which to choose between two predictions of the same shots."""
        return self.record + 0.02 * (self.floor or 0)

    @property
    def convincing(self) -> bool:
        """Whether to subtract. Lines without multiples stay below this, and most lone shots."""
        return self._exceeds(ratio=4, record=0.07, floor=2.5)

    @property
    def sure(self) -> bool:
        """Whether it is beyond even a primary that happens to run beside the first multiple."""
        return self._exceeds(ratio=8, record=0.16, floor=3.5)

    def _exceeds(self, ratio: float, record: float, floor: float) -> bool:
        # The farther the prediction is moved, the likelier it is to find such a primary.
        if self.delay > LATE_WAVELET:
            return self.record > self.record_decoy + 0.25
        # In so short a window a ringing multiple resembles its decoys, so they count by half.
        return (
            self.record > ratio * (max(self.record_decoy, 0) + 0.003)
            or self.record > self.record_decoy + record
            or (self.floor or 0) > (self.floor_decoy or 0) / 2 + floor
        )
