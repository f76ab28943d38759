"""One recipe's part of the graph: its flows, figures and page."""

from __future__ import annotations

import os
import typing
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from demultiple.errors import InputError, require_positive, suggestion
from demultiple.flow import options, state
from demultiple.flow.nodes import Node, add_flow, add_node, code_node, file_node
from demultiple.io import datasets
from demultiple.io.text import read_text
from demultiple.plot.layouts import Layout
from demultiple.review import page

__all__: list[str] = []

Names = str | os.PathLike[str] | Sequence[Any] | None

PLOT_SUFFIX = ".plot.png"
# The chapter whose page is the book's first.
FRONT_CHAPTER = "tour"


class Chapter:
    """Collects what the recipe in one folder declares."""

    _by_folder: typing.ClassVar[dict[Path, Chapter]] = {}

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.nodes: list[Node] = []

    @classmethod
    def current(cls) -> Chapter:
        """Return the chapter whose recipe SCons is reading."""
        folder = Path(state.environment().fs.getcwd().abspath)
        return cls._by_folder.setdefault(folder, cls(folder))

    def paths(self, names: Names, suffix: str) -> list[Path]:
        """Resolve a list or a space-separated string. A name with no suffix gets `suffix`."""
        if names is None:
            return []
        if isinstance(names, str):
            names = names.split()
        elif not isinstance(names, typing.Iterable):
            names = [names]
        paths = []
        for name in names:
            if isinstance(name, str | os.PathLike) or hasattr(name, "abspath"):
                path = Path(os.path.normpath(self.folder / getattr(name, "abspath", name)))
                # The end of "gain-0.5" is no suffix, and a panel's name has no other.
                own = path.name.endswith(suffix) or (
                    suffix != PLOT_SUFFIX and path.suffix[1:2].isalpha()
                )
                paths.append(path if own else path.with_name(path.name + suffix))
            else:
                paths += self.paths(name, suffix)
        return paths

    def flow(
        self, targets: list[Path], sources: list[Path], text: str, stdin: int = 1, stdout: int = 1
    ) -> list[Node]:
        if not targets:
            raise InputError("A flow has no target.", "Name one in the first argument.")
        nodes = add_flow(targets, sources, text, self.folder, stdin > 0, stdout)
        self.nodes += nodes
        return nodes

    def split_flow(
        self,
        targets: list[Path],
        sources: list[Path],
        text: str,
        streams: tuple[int, int],
        split: Sequence[Any],
        reduce: str,
        pieces: int,
    ) -> list[Node]:
        """Run a flow on pieces of its sources, each a node of its own, and join the results."""
        axis, size = split[0], split[1] if len(split) > 1 else None
        which = split[2] if len(split) > 2 else [0]
        if not isinstance(axis, int) or not all(0 <= index < len(sources) for index in which):
            raise InputError(
                f"split={list(split)} does not fit a flow with {len(sources)} source(s).",
                "Give [axis, its size], and then which sources to split if not the first alone.",
            )
        pieces = min(pieces, size) if isinstance(size, int) else pieces
        require_positive(pieces=pieces)

        def part(path: Path, tag: object) -> Path:
            return path.with_name(f"{path.stem}__{tag}{path.suffix}")

        for piece in range(pieces):
            inputs = list(sources)
            for index in which:
                inputs[index] = part(targets[0], f"{piece}_source{index}")
                cut = f"piece axis={axis} index={piece} of={pieces}"
                self.flow([inputs[index]], [sources[index]], cut)
            self.flow([part(target, piece) for target in targets], inputs, text, *streams)
        first, bar, rest = reduce.partition("|")
        join = f"cat axis={axis}" if first.strip() == "cat" else first
        join += f" ${{SOURCES[1:]}} {bar}{rest}"
        return [
            self.flow([target], [part(target, piece) for piece in range(pieces)], join)[0]
            for target in targets
        ]

    def picture(self, targets: list[Path], sources: Names, text: str, then: str = "") -> list[Node]:
        """Declare a flow that ends in a plot program, or that is the name of a layout."""
        layouts, stdout = typing.get_args(Layout), 0 if then else 1
        if text.strip() in layouts:
            combine = f"combine layout={text.strip()} $SOURCES{then}"
            return self.flow(targets, self.paths(sources, PLOT_SUFFIX), combine, 0, stdout)
        if (
            text.strip().isalpha()
            and text.strip()[0].isupper()
            and (near := suggestion(text, layouts))
        ):
            raise InputError(f"There is no layout {text}.", f"{near}They are {', '.join(layouts)}.")
        return self.flow(targets, self.paths(sources, ".rsf"), text + then, 1, stdout)

    def result(self, name: str, sources: Names, text: str) -> list[Node]:
        png, pdf = (self.folder / "Fig" / f"{name}.{suffix}" for suffix in ("png", "pdf"))
        return self.picture([png, pdf], sources, text, " | draw png=$TARGET pdf=${TARGETS[1]}")

    def fetch(self, name: str, sha256: str | None) -> bool:
        """Link a public file into the folder. If it is missing, only what needs it fails."""
        link = self.folder / name
        if file_node(link).has_builder():
            return bool(file_node(link).sources)
        if link.is_file() and not link.is_symlink():  # the user's own copy
            return True
        try:
            found = [datasets.find(name, sha256)]
        except InputError:
            found = []

        def work() -> None:
            path = found[0] if found else datasets.find(name, sha256)
            link.unlink(missing_ok=True)
            link.symlink_to(path)

        nodes = add_node([link], found, work, signature="link", shown=f"Looking for {name}")
        state.environment().NoCache(nodes)
        return bool(found)

    def end(self) -> None:
        if (self.folder / "text.md").is_file():
            self._add_page(self.folder / "text.md")
        env = state.environment()
        if self.folder == state.top():
            env.Default(env.Alias("all", self.nodes))
        else:
            env.Alias(self.folder.name, self.nodes)

    def _add_page(self, source: Path) -> None:
        text = page.Text(read_text(source), str(source))
        settings = {name: options.chosen[name] for name in text.names if name in options.chosen}
        numbers = {name: self.folder / f"{name}.rsf" for name in text.names if name not in settings}
        pictures = {name: self.folder / name for name in text.pictures}
        for name, path in (numbers | pictures).items():
            if not (file_node(path).has_builder() or path.is_file()):
                known = [
                    os.path.relpath(node.abspath, self.folder).removesuffix(".rsf")
                    for node in self.nodes
                ]
                raise InputError(
                    f"{source} uses {name}, which the recipe does not make.",
                    f"{suggestion(name, known)}Otherwise add a Flow or a Result for it.",
                )
        front = self.folder == state.root() or self.folder.name == FRONT_CHAPTER
        html = state.root() / "build" / "html" / f"{'index' if front else self.folder.name}.html"
        copies = {
            name: html.parent / self.folder.name / path.name for name, path in pictures.items()
        }

        def work() -> None:
            page.write(
                html, text, settings, numbers, {n: (pictures[n], copies[n]) for n in pictures}
            )

        self.nodes += add_node(
            [html, *copies.values()],
            [source, page.TEMPLATE, *numbers.values(), *pictures.values()],
            work,
            signature=f"page {settings}",
            shown=f"Writing {os.path.relpath(html, state.top())}",
            depends=[code_node("the page", Path(page.__file__))],
        )
