"""A chapter: a jupytext source, and the executed notebook stored beside it."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import jupytext
import nbformat
from nbformat import NotebookNode

from whalelib._builder.contents import chapter_names
from whalelib.errors import ArchiveUnavailableError
from whalelib.inputs.archives import fetch_archive


@dataclass(frozen=True)
class Chapter:
    """`name` is the path from the book's root, without an extension."""

    root: Path
    name: str

    @property
    def stored_path(self) -> Path:
        """The executed notebook."""
        return self.root / f"{self.name}.ipynb"

    def source(self) -> NotebookNode:
        """The cells of the .py file, which is the one that the site shows and runs."""
        return copy.deepcopy(self._source)

    @cached_property
    def _source(self) -> NotebookNode:
        notebook: NotebookNode = jupytext.read(self.root / f"{self.name}.py")
        for i, cell in enumerate(notebook.cells):
            cell.id = f"cell-{i}"
            cell.metadata.pop("lines_to_next_cell", None)
        return notebook

    def stored(self) -> NotebookNode:
        """The cells and outputs of the .ipynb file."""
        notebook: NotebookNode = nbformat.read(self.stored_path, as_version=4)
        return notebook

    @property
    def code(self) -> list[str]:
        """The text of each code cell."""
        return [cell.source for cell in self._source.cells if cell.cell_type == "code"]

    def with_outputs(self, outputs: list[Any]) -> NotebookNode:
        """The source, given a list of outputs for each code cell."""
        notebook = self.source()
        notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}
        cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
        for count, (cell, own) in enumerate(zip(cells, outputs, strict=True), start=1):
            cell.execution_count, cell.outputs = count, nbformat.from_dict(own)
            for output in cell.outputs:
                if "execution_count" in output:
                    output.execution_count = count
        return notebook

    def tags(self, code_cell: int) -> list[str]:
        """The tags of the code cell with this index."""
        return list(self._source.cells[self.cell_number(code_cell) - 1].metadata.get("tags", []))

    def cell_number(self, code_cell: int) -> int:
        """The place among all the cells, from 1, of the code cell with this index."""
        kinds = enumerate((cell.cell_type for cell in self._source.cells), start=1)
        return [number for number, kind in kinds if kind == "code"][code_cell]

    @cached_property
    def archives(self) -> list[str]:
        """The archives that the chapter's header says it reads."""
        return list(self._source.metadata.get("whalelib", {}).get("archives", []))

    def drift(self) -> str:
        """How the stored notebook's cells differ from the source's, or "" if they do not."""
        ours, theirs = (
            [(cell.cell_type, cell.source, cell.metadata.get("tags", [])) for cell in book.cells]
            for book in (self.source(), self.stored())
        )
        for i, (one, other) in enumerate(zip(ours, theirs, strict=False), start=1):
            if one != other:
                return f"{self.name}: cell {i} differs between the .py and the .ipynb"
        if len(ours) != len(theirs):
            return f"{self.name}: the .py has {len(ours)} cells and the .ipynb {len(theirs)}"
        return ""


def list_chapters(root: Path, wanted: Sequence[str] = ()) -> list[Chapter]:
    """The chapters in _toc.yml, in order: all, or those whose names hold any of `wanted`."""
    names = chapter_names(root)
    if wanted:
        names = [name for name in names if any(part in name for part in wanted)]
    return [Chapter(root, name) for name in names]


@cache
def _why_missing(archive: str) -> str:
    try:
        fetch_archive(archive)
    except ArchiveUnavailableError as error:
        return str(error)
    return ""


def blocked(chapters: list[Chapter]) -> dict[Chapter, str]:
    """The chapters whose archives cannot be had, with the reason. Each is sought once."""
    return {
        chapter: _why_missing(archive)
        for chapter in chapters
        for archive in chapter.archives
        if _why_missing(archive)
    }
