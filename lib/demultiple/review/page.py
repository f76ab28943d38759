"""A chapter's page, and the summary from which the book's front page is made."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

from demultiple.errors import InputError
from demultiple.io import rsf
from demultiple.io.files import atomic_write
from demultiple.io.text import read_text
from demultiple.pages import template
from demultiple.review import claims, provenance
from demultiple.review.text import Text

__all__: list[str] = []


@dataclass(frozen=True)
class Contents:
    """What goes on a page.

    `numbers` and `pictures` are files, by their names in the text. `steps` lead to each file.
    """

    name: str
    text: Text
    claims: Sequence[claims.Claim]
    facts: Mapping[str, str]
    numbers: Mapping[str, Path]
    pictures: Mapping[str, Path]
    steps: Mapping[str, list[provenance.Step]]

    def files(self, folder: Path) -> list[Path]:
        """Return the paths of the page, of its summary and of its copies of the pictures."""
        copies = [folder / self.name / path.name for path in self.pictures.values()]
        return [folder / f"{self.name}.html", folder / self.name / "summary.json", *copies]


def write(folder: Path, contents: Contents) -> None:
    cubes = {name: rsf.read(path) for name, path in contents.numbers.items()}
    values = {**{name: cube.as_text() for name, cube in cubes.items()}, **contents.facts}
    rows = [
        claims.report(
            claim, cubes, contents.facts["SCALE"], Text(claim.data, "", {}).filled(values)
        )
        for claim in contents.claims
    ]
    title, body = _render(contents.text.filled(values), contents)
    programs = {
        name: path
        for steps in contents.steps.values()
        for step in steps
        for name, path in step.programs
    }
    summary = {
        "name": contents.name,
        "scale": contents.facts["SCALE"],
        "title": title,
        "body": body,
        "claims": rows,
        "programs": {name: read_text(path) for name, path in sorted(programs.items())},
    }
    outputs = [
        template("chapter.html").render(chapter=summary).encode(),
        json.dumps(summary).encode(),
        *(path.read_bytes() for path in contents.pictures.values()),
    ]
    for path, content in zip(contents.files(folder), outputs, strict=True):
        with atomic_write(path) as file:
            file.write(content)


def _render(text: str, contents: Contents) -> tuple[str, str]:
    """Return the title, and the text as HTML with each picture that stands alone as a figure."""
    from markdown_it import MarkdownIt  # here and below: reading a recipe should not pay for these
    from mdit_py_plugins.dollarmath import dollarmath_plugin

    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    markdown.use(
        dollarmath_plugin,
        allow_space=False,
        allow_digits=False,
        allow_labels=False,
        renderer=_formula,
    )
    tokens = markdown.parse(text)
    for before, token, after in zip(tokens, tokens[1:], tokens[2:], strict=False):
        images = [child for child in token.children or [] if child.type == "image"]
        for image in images:
            name = unquote(str(image.attrs["src"]))
            if name not in contents.pictures:
                raise InputError(f"The picture {name} cannot be shown.", "Write ![Caption](file).")
            image.attrs["src"] = quote(f"{contents.name}/{contents.pictures[name].name}")
            if before.tag == "p" and token.children == [image]:
                caption = markdown.renderInline(image.content)
                before.hidden = after.hidden = True
                token.type, token.content = "html_block", _figure(image, caption, name, contents)
    headings = (tokens[i + 1].content for i, token in enumerate(tokens) if token.tag == "h1")
    return next(headings, contents.name), markdown.renderer.render(tokens, markdown.options, {})


def _formula(latex: str, options: dict[str, Any]) -> str:
    from latex2mathml.converter import convert

    # The converter leaves a < as it is inside \text, where it would open a tag.
    safe = latex.replace("<", r"\lt ").replace(">", r"\gt ")
    try:
        mathml = convert(safe, display="block" if options["display_mode"] else "inline")
    except Exception:  # its errors have no common base
        raise InputError(f"The formula {latex!r} cannot be read.", "Check its braces.") from None
    if unknown := re.search(r"<mi[^>]*>(\\\w+)", mathml):
        raise InputError(f"A formula uses {unknown[1]}, which is not known.", r"Try \mathrm{...}.")
    return mathml


def _figure(image: Any, caption: str, name: str, contents: Contents) -> str:
    from PIL import Image

    steps, width = contents.steps[name], None
    if steps:
        with Image.open(contents.pictures[name]) as picture:
            width = picture.width * 2 // 3  # results have 150 dots to the inch, and a page 100
    return template("figure.html").render(
        source=image.attrs["src"],
        alt=image.content,
        caption=caption,
        width=width,
        steps=steps,
        graph=provenance.draw(steps) if steps else None,
        programs=sorted({program for step in steps for program, _ in step.programs}),
    )
