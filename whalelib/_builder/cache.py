"""Earlier runs of the chapters, reused for as long as everything that they read stands."""

import hashlib
import json
import os
import sys
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

import whalelib
from whalelib import _sources

if TYPE_CHECKING:
    # The chapters' processes import this module, and have no use for jupytext.
    from whalelib._builder.chapters import Chapter

#: Stands for any file, where a chapter has started a program whose reading we cannot see.
ANY_FILE = "*"


def digest(*things: object) -> str:
    """A hash of anything that has a steady repr."""
    return hashlib.sha256(repr(things).encode()).hexdigest()


def file_digests(folder: Path, names: Iterable[Path | str]) -> dict[str, str]:
    """A hash of each file's content, by its path from `folder`. One that is missing has ""."""
    paths = {Path(name).as_posix(): folder / name for name in names}
    return {
        name: hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else ""
        for name, path in paths.items()
    }


def software_digest() -> str:
    """A hash of Python, the installed packages and the library, which pins the archives."""
    library = Path(whalelib.__file__).parent
    own = [name for name in _sources.files(library) if name.parts[0] != "_book"]
    packages = sorted(f"{package.name} {package.version}" for package in metadata.distributions())
    return digest(sys.version, packages, file_digests(library, own))


class Runs:
    """The runs kept in `folder`, for the book at `root` as it is now."""

    def __init__(self, root: Path, folder: Path) -> None:
        self._root, self._folder = root, folder
        #: Taken before anything runs, so that an edit made during a build is seen by the next.
        self.content = file_digests(root, _sources.content(root))
        self.software = software_digest()

    def outputs(self, chapter: "Chapter") -> list[Any] | None:
        """Each code cell's outputs from an earlier run, if that run still stands."""
        try:
            kept = json.loads(self._path(chapter).read_text(encoding="utf-8"))
        except (OSError, ValueError):
            return None
        fresh = kept.get("fingerprint") == self._fingerprint(chapter, kept.get("read", []))
        return kept["outputs"] if fresh else None

    def keep(self, chapter: "Chapter", outputs: list[Any], read: list[str]) -> None:
        """Remember a run, and the book's files that it read."""
        # The library and the packages are covered whole, and may lie inside the book's folder.
        elsewhere = ("whalelib/", ".venv/", "_build/")
        read = [n for n in read if not n.startswith(elsewhere) and "__pycache__" not in n]
        record = {"fingerprint": self._fingerprint(chapter, read), "read": read, "outputs": outputs}
        path = self._path(chapter)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.with_suffix(".part").write_text(json.dumps(record), encoding="utf-8")
        path.with_suffix(".part").replace(path)

    def _path(self, chapter: "Chapter") -> Path:
        return self._folder / f"{chapter.name}.json"

    def _fingerprint(self, chapter: "Chapter", read: list[str]) -> str:
        if ANY_FILE in read:
            read = list(self.content)
        outside = file_digests(self._root, [name for name in read if name not in self.content])
        inputs = {name: self.content.get(name) or outside[name] for name in read}
        # A chapter may list a folder, or ask whether a file is there, without opening it.
        folders = {Path(name).parent for name in [*read, chapter.name]}
        listed = [name for name in self.content if Path(name).parent in folders]
        settings = _sources.is_own(self._root), os.environ.get("WHALELIB_SEED_SHIFT")
        return digest(self.software, chapter.code, inputs, listed, settings)
