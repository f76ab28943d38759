"""What a user chooses for the stages from the regularisation on."""

from dataclasses import dataclass, field
from typing import get_args

from demultiple.errors import InputError, require_positive, suggestion
from demultiple.predict.plan import Settings
from demultiple.process.subtractors import Method

__all__: list[str] = []


@dataclass(frozen=True)
class Choices:
    """`examples` is the number of shots that teach the trace U-net. `memory` is in GB."""

    srme: Settings = field(default_factory=Settings)
    method: Method = "auto"
    epochs: int | None = None
    examples: int = 20
    memory: float | None = None
    device: str = "cpu"

    def __post_init__(self) -> None:
        require_positive(epochs=self.epochs, examples=self.examples, memory=self.memory)
        if self.method not in (known := get_args(Method)):
            raise InputError(
                f"There is no method {self.method}.",
                f"{suggestion(self.method, known)}They are {', '.join(known)}.",
            )
