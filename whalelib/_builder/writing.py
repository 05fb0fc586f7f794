"""The end of a build: Sphinx writes the pages, and the terminal is told what changed."""

import io
import os
import shutil
from contextlib import redirect_stdout
from pathlib import Path

from jupyter_book.sphinx import build_sphinx

from whalelib._builder import extension
from whalelib._builder.cache import digest
from whalelib._builder.outcome import Outcome
from whalelib._builder.pages import notices

_MOVES_LISTED = 40


def write_pages(outcome: Outcome, folder: Path) -> bool:
    """Have Sphinx write the pages that changed. Returns whether it did so without a warning."""
    # Sphinx's last build is kept only if it was clean, and only pages and data have changed since.
    content = outcome.runs.content
    pages = {f"{name}{suffix}" for name in outcome.notebooks for suffix in (".py", ".ipynb")}
    frame = {
        name: "" if name in pages or name.endswith((".md", ".csv")) else own
        for name, own in content.items()
    }
    stamp, expected = folder / "clean", digest(outcome.runs.software, frame, outcome.root)
    if not stamp.is_file() or stamp.read_text() != expected:
        for name in ("html", ".doctrees", "jupyter_execute"):
            shutil.rmtree(folder / name, ignore_errors=True)
    stamp.unlink(missing_ok=True)

    extension.PREPARED[outcome.root] = outcome
    with redirect_stdout(io.StringIO()):
        failed = build_sphinx(
            outcome.root,
            folder / "html",
            noconfig=True,
            path_config=outcome.root / "_config.yml",
            confoverrides={
                "external_toc_path": (outcome.root / "_toc.yml").as_posix(),
                "latex_individualpages": False,
            },
            warningiserror=True,
            keep_going=True,
            quiet=True,
            # Sphinx cuts the pages into few and unequal batches, so a spare job fills the gaps.
            jobs=min((os.cpu_count() or 1) + 1, 4),
        )
    if not failed:
        stamp.write_text(expected)
    return not failed


def tell_changes(outcome: Outcome) -> None:
    for name, notebook in outcome.notebooks.items():
        for notice in notices(notebook):
            print(f"[notice] {name}: {notice}")
    if not outcome.moves:
        print("No row of the ledger moved from the book's own.")
        return
    print(f"{len(outcome.moves)} rows of the ledger moved from the book's own (book/changes.html):")
    # A changed verdict matters most.
    ordered = sorted(outcome.moves, key=lambda move: move.before.verdict == move.after.verdict)
    for move in ordered[:_MOVES_LISTED]:
        print(f"  {move}")
    if len(ordered) > _MOVES_LISTED:
        print(f"  and {len(ordered) - _MOVES_LISTED} more, on that page")
