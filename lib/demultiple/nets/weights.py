"""Weights as safetensors files, which hold numbers and text and can run no code."""

import json
from pathlib import Path
from typing import Any

import safetensors
import safetensors.torch
from torch import nn

from demultiple.errors import InputError
from demultiple.io.files import open_input

__all__ = ["load", "to_bytes"]

VERSION = 1
# All our metadata goes under one key, because safetensors writes several in no fixed order.
_KEY = "demultiple"


def to_bytes(network: nn.Module, **facts: Any) -> bytes:
    """Serialise a network with its `architecture` and other facts, such as the data's scale."""
    tensors = {name: value.cpu().contiguous() for name, value in network.state_dict().items()}
    about = {"version": VERSION, "architecture": network.architecture, **facts}
    return safetensors.torch.save(tensors, {_KEY: json.dumps(about, sort_keys=True)})


def load(path: str | Path, network: nn.Module) -> dict[str, Any]:
    """Load weights into a network of the same architecture, and return their other facts."""
    open_input(Path(path)).close()
    try:
        with safetensors.safe_open(path, "pt") as file:
            about = json.loads((file.metadata() or {})[_KEY])
            if about["version"] > VERSION:
                raise InputError(f"{path} is from a later demultiple.", "Upgrade to read it.")
            if about["architecture"] != network.architecture:
                raise InputError(
                    f"{path} holds {about['architecture']}, not {network.architecture}.",
                    "Give the keys with which it was trained.",
                )
            network.load_state_dict({name: file.get_tensor(name) for name in file.keys()})  # noqa: SIM118
    except (safetensors.SafetensorError, json.JSONDecodeError, KeyError, RuntimeError):
        raise InputError(
            f"{path} is not a file of demultiple's weights, or is damaged.",
            "Give a file that weights= wrote.",
        ) from None
    return about
