"""Choosing where PyTorch computes."""

import torch

from demultiple.errors import InputError

__all__: list[str] = []


def find_device(name: str) -> torch.device:
    """Return the device called `name` (cpu, cuda, cuda:1, mps), if it can hold a tensor."""
    try:
        device = torch.device(name)
        torch.zeros(1, device=device).cpu()
    except (RuntimeError, AssertionError, ImportError) as error:
        reason = str(error).splitlines()[0].split(". ")[0][:100]
        raise InputError(
            f"device={name} cannot be used here ({reason}).",
            "Use device=cpu, or cuda or mps with a build of PyTorch that has them.",
        ) from None
    return device
