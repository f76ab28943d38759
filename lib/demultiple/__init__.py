"""Remove multiples from marine seismic records, reproducibly.

The `__init__` files of this package import next to nothing. A build depends on every module that
its program imports, so an import here would make every target depend on it.
"""

from demultiple.cube import Axis, Cube
from demultiple.errors import InputError

__all__ = ["Axis", "Cube", "InputError"]
