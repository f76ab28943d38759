"""A chapter's page: its Markdown text, with figures and numbers from the build."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import quote, unquote

from demultiple.errors import InputError
from demultiple.io import rsf
from demultiple.io.files import atomic_write

__all__: list[str] = []

TEMPLATE = Path(__file__).with_name("page.html")

_NAME = re.compile(r"\{\{\s*([\w.-]+)\s*\}\}")
_PICTURE = re.compile(r"!\[(?:[^\[\]]|\[[^\]]*\])*\]\(([^)\s]+)\)")


class Text:
    """Markdown in which `{{ name }}` stands for an option, or for the one sample in name.rsf."""

    def __init__(self, markdown: str, name: str) -> None:
        self.markdown = markdown
        self.names = sorted(set(_NAME.findall(markdown)))
        self.pictures = sorted({unquote(path) for path in _PICTURE.findall(markdown)})
        for picture in self.pictures:
            if "//" in picture:
                raise InputError(
                    f"{name} shows {picture}, but pages work offline.",
                    "Save the picture beside the recipe.",
                )


def write(
    html: Path,
    text: Text,
    settings: Mapping[str, str],
    numbers: Mapping[str, Path],
    pictures: Mapping[str, tuple[Path, Path]],
) -> None:
    """Write the page. `pictures` maps each name in the text to its file and its copy's place."""
    # Reading a recipe should not pay for these.
    import jinja2
    from markdown_it import MarkdownIt
    from markdown_it.token import Token
    from PIL import Image

    values = {**settings, **{name: rsf.read(path).as_text() for name, path in numbers.items()}}
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = markdown.parse(_NAME.sub(lambda match: values[match[1]], text.markdown))
    for index, token in enumerate(tokens):
        children = token.children or []
        for child in children:
            if child.type == "image" and (name := unquote(str(child.attrs["src"]))) in pictures:
                child.attrs["src"] = quote(os.path.relpath(pictures[name][1], html.parent))
                # Figures have 150 dots to the inch, and a page about 100.
                if pictures[name][0].parent.name == "Fig":
                    with Image.open(pictures[name][0]) as picture:
                        child.attrs["width"] = picture.width * 2 // 3
        if [child.type for child in children] == ["image"] and tokens[index - 1].tag == "p":
            tokens[index - 1].tag = tokens[index + 1].tag = "figure"
            caption = children[0].children or []
            children += [Token("open", "figcaption", 1), *caption, Token("close", "figcaption", -1)]
    headings = (tokens[i + 1].content for i, token in enumerate(tokens) if token.tag == "h1")
    template = jinja2.Environment(autoescape=True).from_string(TEMPLATE.read_text(encoding="utf-8"))
    body = markdown.renderer.render(tokens, markdown.options, {})
    for original, copy in pictures.values():
        with atomic_write(copy) as file:
            file.write(original.read_bytes())
    with atomic_write(html) as file:
        file.write(template.render(title=next(headings, html.stem), body=body).encode())
