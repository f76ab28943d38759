"""Our utilities against what Madagascar 4.3 wrote for the same commands."""

import numpy as np
import pytest

from demultiple.io import rsf
from helpers import public, through


@pytest.mark.parametrize("row", range(1, 26))
def test_madagascars_answer(row):
    folder = public("../madagascar")
    name, source, command = (folder / "cases.tsv").read_text().splitlines()[row].split("\t")
    given = b"" if source == "-" else (folder / "files" / f"{source}.rsf").read_bytes()
    ours = through(command, given, cwd=folder / "files")
    theirs = rsf.read(folder / "cases" / f"{name}.rsf")
    assert ours.sizes == theirs.sizes
    np.testing.assert_allclose(ours.values.ravel(), theirs.values.ravel(), rtol=1e-5, atol=1e-6)
    for mine, reference in zip(ours.axes, theirs.axes, strict=False):
        if reference.n > 1:
            assert (mine.o, mine.d) == pytest.approx((reference.o, reference.d))
