"""A chapter's text: Markdown with formulas, and with places for what the build measured."""

import re
from collections.abc import Mapping
from urllib.parse import unquote

from demultiple.errors import InputError

__all__: list[str] = []

_NAME = re.compile(r"\{\{\s*([\w.-]+)\s*\}\}")
_PICTURE = re.compile(r"!\[(?:[^\[\]]|\[[^\]]*\])*\]\(([^)\s]+)\)")
_NEEDS = re.compile(r"^::: *needs +(.+?) *\n(.*?)^::: *$", re.MULTILINE | re.DOTALL)


class Text:
    """`{{ name }}` stands for a fact of the build, or for the samples in name.rsf.

    What lies between `::: needs FILE ...` and `:::` gives way to a notice if any of those public
    files is in `missing`, which maps each to the way to get it.
    """

    def __init__(self, markdown: str, name: str, missing: Mapping[str, str]) -> None:
        def section(match: re.Match[str]) -> str:
            absent = [file for file in match[1].split() if file in missing]
            notices = (
                f"> Left out, because `{file}` is missing. {missing[file]}\n\n" for file in absent
            )
            return "".join(notices) or match[2]

        self._markdown = _NEEDS.sub(section, markdown)
        self.names = sorted(set(_NAME.findall(self._markdown)))
        self.pictures = list(dict.fromkeys(map(unquote, _PICTURE.findall(self._markdown))))
        for picture in self.pictures:
            if "//" in picture:
                raise InputError(
                    f"{name} shows {picture}, but pages work offline.",
                    "Save the picture beside the recipe.",
                )

    def filled(self, values: Mapping[str, str]) -> str:
        return _NAME.sub(lambda match: values[match[1]], self._markdown)
