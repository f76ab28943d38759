"""The one training loop."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor, nn

from demultiple.cube import Array
from demultiple.devices import find_device
from demultiple.errors import InputError, require_positive
from demultiple.runtime import track

__all__ = ["Training", "apply", "seeded", "train"]

# Samples in a batch: many more, and the layers' outputs no longer fit the processor's cache.
_APPLIED_AT_ONCE = 20_000


@dataclass(frozen=True)
class Training:
    """Adam on `misfit + penalty * |weights|^2`. The rate falls from `rate` to 0 along a cosine."""

    epochs: int
    batch: int
    rate: float
    penalty: float = 0.0
    seed: int = 0
    device: str = "cpu"

    def __post_init__(self) -> None:
        require_positive(batch=self.batch, rate=self.rate)
        if min(self.epochs, self.penalty, self.seed) < 0:
            raise InputError("epochs=, penalty= or seed= is negative.", "Give 0 or more.")


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Fix PyTorch's random numbers on the CPU for a while, such as when a network is created."""
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(seed)
        yield


def train(
    network: nn.Module,
    inputs: Array,
    targets: Array,
    misfit: Callable[[Tensor, Tensor], Tensor],
    settings: Training,
) -> Array:
    """Train in place on examples of shape (count, channels, ...). Return the misfit by epoch."""
    device = find_device(settings.device)
    _place(network, device, inputs.ndim).train()
    x, y = (torch.as_tensor(array, dtype=torch.float32) for array in (inputs, targets))
    # Adam's weight decay is the gradient of half the squared norm.
    optimiser = torch.optim.Adam(
        network.parameters(), settings.rate, weight_decay=2 * settings.penalty
    )
    steps = settings.epochs * math.ceil(len(x) / settings.batch)
    schedule = torch.optim.lr_scheduler.CosineAnnealingLR(optimiser, max(steps, 1))
    history = []
    with seeded(settings.seed):
        for epoch in track(range(settings.epochs), "Training"):
            total = torch.zeros((), device=device)
            for rows in torch.randperm(len(x)).split(settings.batch):
                loss = misfit(network(x[rows].to(device)), y[rows].to(device))
                optimiser.zero_grad()
                loss.backward()
                optimiser.step()
                schedule.step()
                total += loss.detach() * len(rows)
            history.append(total.item() / len(x))
            if not math.isfinite(history[-1]):
                raise InputError(
                    f"Training diverged in epoch {epoch + 1}, at rate={settings.rate:g}.",
                    "Lower rate=.",
                )
    return np.array(history, np.float32)


def apply(network: nn.Module, inputs: Array, device: str = "cpu") -> Array:
    """Run a trained network on examples of shape (count, channels, ...)."""
    place = find_device(device)
    _place(network, place, inputs.ndim).eval()
    batch = max(1, _APPLIED_AT_ONCE // inputs[0].size)
    with torch.no_grad():
        batches = torch.as_tensor(inputs, dtype=torch.float32).split(batch)
        return torch.cat([network(x.to(place)).cpu() for x in batches]).numpy()


def _place(network: nn.Module, device: torch.device, ndim: int) -> nn.Module:
    # With the channels last, the CPU's convolutions need no reordering between layers.
    layout = {4: torch.channels_last, 5: torch.channels_last_3d}.get(ndim, torch.preserve_format)
    return network.to(device, memory_format=layout)  # type: ignore[call-overload]
