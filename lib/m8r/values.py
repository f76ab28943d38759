"""Typed access to `key=value` pairs, of the command line and of headers."""

import builtins
import sys
from collections.abc import Mapping, Sequence
from typing import Any

from demultiple.program.keys import convert
from demultiple.program.words import split_words

__all__: list[str] = []


class Values:
    """Each method returns a key's value in one type, or `default` if the key is absent."""

    _keys: Mapping[str, str]

    def _get(self, key: str, kind: Any, default: Any) -> Any:
        return convert(key, self._keys[key], kind) if key in self._keys else default

    def int(self, key: str, default: builtins.int | None = None) -> Any:
        return self._get(key, int, default)

    def float(self, key: str, default: builtins.float | None = None) -> Any:
        return self._get(key, float, default)

    def bool(self, key: str, default: builtins.bool | None = None) -> Any:
        return self._get(key, bool, default)

    def string(self, key: str, default: str | None = None) -> Any:
        return self._get(key, str, default)


class Par(Values):
    """The keys on the command line, with those of any `par=FILE`."""

    def __init__(self, argv: Sequence[str] | None = None) -> None:
        self._keys = split_words((sys.argv if argv is None else argv)[1:])[0]
