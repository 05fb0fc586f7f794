"""Run chapters side by side, each in a process of its own."""

import os
import time
from collections.abc import Callable, Iterator, Mapping
from multiprocessing.connection import Connection, wait
from typing import Any, cast

from nbformat import NotebookNode

from whalelib import _sources
from whalelib._builder import workers
from whalelib._builder.chapters import Chapter
from whalelib._cautions import CAUTION_KEY

_CELL_SECONDS = 900


class ChapterError(RuntimeError):
    """A chapter that failed or warned. The message names it and the cell."""


class Run:
    """One chapter at work, and what it has given so far."""

    def __init__(self, chapter: Chapter, context: Any, environment: Mapping[str, str]) -> None:
        self.chapter, self.outputs, self.read = chapter, list[Any](), list[str]()
        self._strict = environment["WHALELIB_CHECKS"] == "strict"
        self.pipe, theirs = context.Pipe(duplex=False)
        folder = chapter.stored_path.parent
        arguments = chapter.code, chapter.root, folder, dict(environment), theirs
        self._process = context.Process(target=workers.run_cells, args=arguments)
        self._process.start()
        theirs.close()
        self.started = self.heard = time.perf_counter()

    @property
    def place(self) -> str:
        """The chapter, and the cell that it has reached."""
        at = min(len(self.outputs), len(self.chapter.code) - 1)
        return f"{self.chapter.name}, cell {self.chapter.cell_number(at)}"

    def receive(self) -> bool:
        """Take what the chapter has sent. Returns whether it has finished."""
        try:
            message = self.pipe.recv()
        except EOFError:
            raise ChapterError(f"{self.place} failed:\nits process died") from None
        self.heard = time.perf_counter()
        if isinstance(message, str):
            raise ChapterError(f"{self.place} failed:\n{message}")
        if len(self.outputs) == len(self.chapter.code):
            self.read = message
            return True
        for output in message:
            if output.get("name") == "stderr":
                raise ChapterError(f"{self.place} warned:\n{output['text']}")
            warning = output.get("metadata", {}).get(CAUTION_KEY)
            if warning and self._strict and "warns" not in self.chapter.tags(len(self.outputs)):
                raise ChapterError(f"{self.place} warned, and has no tag 'warns':\n{warning}")
        self.outputs.append(message)
        return False

    def stop(self) -> None:
        """End the process, finished or not."""
        self._process.kill()
        self._process.join()
        self.pipe.close()


def run_each(
    chapters: list[Chapter], tell: Callable[[str], None], environment: Mapping[str, str] = {}
) -> Iterator[Run]:
    """Each chapter's run, as it finishes. The first that fails stops them all."""
    if not chapters:
        return
    context = workers.start(len(chapters))
    # The archives were sought before the run.
    checks = "strict" if _sources.is_own(chapters[0].root) else "notice"
    environment = {"WHALELIB_OFFLINE": "1", "WHALELIB_CHECKS": checks, **environment}
    waiting, at_work, count = _interleaved(chapters), dict[Connection, Run](), 0
    try:
        while waiting or at_work:
            while waiting and len(at_work) < min(os.cpu_count() or 1, 4):
                run = Run(waiting.pop(0), context, environment)
                at_work[run.pipe] = run
            for pipe in wait(list(at_work), timeout=10):
                run = at_work[cast(Connection, pipe)]
                if run.receive():
                    at_work.pop(run.pipe).stop()
                    count, seconds = count + 1, time.perf_counter() - run.started
                    tell(
                        f"[{count}/{len(chapters)}] {run.chapter.name}: executed in {seconds:.0f} s"
                    )
                    yield run
            for run in at_work.values():
                if time.perf_counter() - run.heard > _CELL_SECONDS:
                    raise ChapterError(f"{run.place} failed:\nit took over {_CELL_SECONDS} s")
    except KeyboardInterrupt:
        places = " and ".join(run.place for run in at_work.values())
        raise ChapterError(f"interrupted in {places or 'no chapter'}") from None
    finally:
        for run in at_work.values():
            run.stop()


def run_all(
    chapters: list[Chapter], tell: Callable[[str], None], environment: Mapping[str, str] = {}
) -> dict[Chapter, NotebookNode]:
    """The executed chapters, with nothing reused."""
    runs = run_each(chapters, tell, environment)
    return {run.chapter: run.chapter.with_outputs(run.outputs) for run in runs}


def _interleaved(chapters: list[Chapter]) -> list[Chapter]:
    """A chapter from each folder in turn, so that a folder's later ones find its code compiled.

    The last folder's chapters are short, and are kept to the end to fill the idle cores.
    """
    folders = [chapter.stored_path.parent for chapter in chapters]
    turn = {chapter: folders[:k].count(folders[k]) for k, chapter in enumerate(chapters)}
    return sorted(chapters, key=lambda one: (one.stored_path.parent == folders[-1], turn[one]))
