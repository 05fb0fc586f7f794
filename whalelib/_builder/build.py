"""What whalelib build runs: python -m whalelib._builder.build BOOK WORK [ONLY ...].

Every chapter's process imports this module again, so its slow imports wait until they are needed.
"""

import gc
import os
import signal
import sys
import threading
from functools import partial
from importlib import import_module
from pathlib import Path

from whalelib._builder import workers
from whalelib._builder.contents import chapter_names
from whalelib.errors import InputError

_FOR_PAGES = ["myst_nb.sphinx_ext", "sphinxcontrib.bibtex", "sphinx_book_theme", *workers.LIBRARY]


def main(book: Path, work: Path, only: list[str]) -> str | None:
    """Build the book's site under `work`. Returns what failed."""
    # A build keeps nearly all that it makes, so frequent collections only cost time.
    gc.set_threshold(200_000)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=_stop_with_command, daemon=True).start()
    try:
        if not (only or (work / "_build" / ".executed").is_dir()):
            _head_start(len(chapter_names(book)))
        return _build(book, work / "_build", only)
    except KeyboardInterrupt:
        return "interrupted outside the chapters"


def _head_start(chapters: int) -> None:
    """A first build runs every chapter. While one core prepares for them, another is free."""
    workers.start(chapters)
    if chapters > workers.MANY:
        for name in _FOR_PAGES:
            import_module(name)


def _build(book: Path, folder: Path, only: list[str]) -> str | None:
    """Run the chapters before Sphinx starts, so that a failure is told plainly."""
    from whalelib._builder.execute import ChapterError
    from whalelib._builder.ledger import LedgerError
    from whalelib._builder.outcome import run_book
    from whalelib._builder.writing import tell_changes, write_pages

    try:
        outcome = run_book(book, folder / ".executed", partial(print, flush=True), only)
        print("Writing the pages", flush=True)
        if not write_pages(outcome, folder):
            return "the pages have the faults above"
    except (ChapterError, InputError, LedgerError) as error:
        return str(error)
    tell_changes(outcome)
    return None


def _stop_with_command() -> None:
    """The command holds our standard input open. The chapters' processes exit when we do."""
    while os.read(0, 1):
        pass
    os._exit(1)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3:]))
