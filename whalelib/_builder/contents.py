"""The chapters that a book's table of contents lists."""

from pathlib import Path

import yaml


def chapter_names(root: Path) -> list[str]:
    """Their paths from `root`, in order and without an extension."""
    toc = yaml.safe_load((root / "_toc.yml").read_text(encoding="utf-8"))
    return [name.removesuffix(".ipynb") for name in _files(toc) if name.startswith("notebooks/")]


def _files(entry: object) -> list[str]:
    if isinstance(entry, dict):
        own = [entry["file"]] if "file" in entry else []
        return own + _files(list(entry.values()))
    return [name for one in entry for name in _files(one)] if isinstance(entry, list) else []
