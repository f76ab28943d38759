"""Print values from the header.

Example:
    demultiple get n1 d1 parform=n < line.rsf
"""

from typing import Annotated

from demultiple.errors import InputError, suggestion
from demultiple.io.rsf_header import to_keys, type_name
from demultiple.program import StdinStream, program


@program
def main(
    data: StdinStream,
    *keys: Annotated[str, "header keys"],
    parform: Annotated[bool, "print key=value, not the value alone"] = True,
    all: Annotated[bool, "print every key"] = False,
) -> str:
    known = to_keys(data) | {
        "esize": str(data.dtype.itemsize),
        "data_format": f"{getattr(data, 'form', 'native')}_{type_name(data.dtype)}",
    }
    for key in keys:
        if key not in known:
            raise InputError(
                f"The header of {data.name} has no {key}=.",
                f"{suggestion(key, known)}all=y prints the keys that it has.",
            )
    data.skip()
    return "\n".join(
        f"{key}={known[key]}" if parform else known[key] for key in (known if all else keys)
    )
