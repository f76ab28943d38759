import shutil

import pytest

from helpers import ROOT


@pytest.fixture(autouse=True)
def checkout(own_folder):
    """The book's recipes, without any products."""
    patterns = "SCons[ct]r*", "book/*/SConstruct", "book/*/*.py", "book/*/*.md", "book/*/*.toml"
    for path in (path for pattern in patterns for path in ROOT.glob(pattern)):
        path.relative_to(ROOT).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, path.relative_to(ROOT))
