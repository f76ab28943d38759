"""Choose settings: print the candidate with the highest score, as text for par=.

Example:
    demultiple best candidates='patch=5,3 / patch=11,3' < two-scores.rsf > best.par
"""

from typing import Annotated

from demultiple.errors import InputError
from demultiple.program import Stdin, program


@program
def main(
    scores: Stdin,
    candidates: Annotated[str, "the keys of each candidate, with / between candidates"],
) -> str:
    each = candidates.split("/")
    if len(each) != scores.size:
        raise InputError(
            f"There are {len(each)} candidates, but {scores.name} has {scores.size} scores.",
            "Give one score for each, in the same order.",
        )
    return each[int(scores.samples().argmax())].strip()
