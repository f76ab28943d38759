"""Weights as safetensors files, which hold numbers and text and can run no code."""

import json
from pathlib import Path
from typing import Any

import safetensors
import safetensors.torch
from torch import nn

from demultiple.errors import InputError
from demultiple.io.files import open_input

__all__ = ["about", "load", "to_bytes"]

VERSION = 1
# All our metadata goes under one key, because safetensors writes several in no fixed order.
_KEY = "demultiple"


def to_bytes(network: nn.Module, **facts: Any) -> bytes:
    """Serialise a network with its `architecture` and other facts, such as the data's scale."""
    tensors = {name: value.cpu().contiguous() for name, value in network.state_dict().items()}
    stored = {"version": VERSION, "architecture": network.architecture, **facts}
    return safetensors.torch.save(tensors, {_KEY: json.dumps(stored, sort_keys=True)})


def about(path: str | Path) -> dict[str, Any]:
    """Return the architecture and the other facts that are stored with some weights."""
    open_input(Path(path)).close()
    try:
        with safetensors.safe_open(path, "pt") as file:
            facts = json.loads((file.metadata() or {})[_KEY])
        later = facts["version"] > VERSION
    except (safetensors.SafetensorError, json.JSONDecodeError, KeyError, TypeError):
        raise _damaged(path) from None
    if later:
        raise InputError(f"{path} is from a later demultiple.", "Upgrade to read it.")
    return facts


def load(path: str | Path, network: nn.Module) -> dict[str, Any]:
    """Load weights into a network of the same architecture, and return what `about` does."""
    facts = about(path)
    if facts.get("architecture") != network.architecture:
        raise InputError(
            f"{path} holds {facts.get('architecture')}, not {network.architecture}.",
            "Give the keys with which it was trained.",
        )
    try:
        network.load_state_dict(safetensors.torch.load_file(path))
    except RuntimeError:
        raise _damaged(path) from None
    return facts


def _damaged(path: str | Path) -> InputError:
    return InputError(
        f"{path} is not a file of demultiple's weights, or is damaged.",
        "Give a file that weights= wrote.",
    )
