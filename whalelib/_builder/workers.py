"""Start the process from which the chapters are forked. Importing this module is quick."""

import multiprocessing
import os
from importlib import import_module
from pathlib import Path
from typing import Any

from whalelib.inputs.archives import _cache

#: With more chapters than this to run, the slow imports are made once for all of them.
MANY = 4
LIBRARY = [
    *(f"whalelib.{name}" for name in ("census", "shore_count", "synthesis", "transect", "trend")),
    *(f"whalelib.inputs.{name}" for name in ("gray_whale", "granite_canyon", "surveys")),
]
_COMMON = [
    __name__,
    "whalelib._builder.shell",
    "whalelib.report",
    "matplotlib_inline.backend_inline",
]
_HEAVY = ["scipy.stats", "scipy.signal", "statsmodels.api", "numba", "numpyro.infer", *LIBRARY]


def start(chapters: int) -> Any:
    """The multiprocessing context for so many chapters. Only the first call starts anything."""
    _set_environment()
    if "forkserver" not in multiprocessing.get_all_start_methods():
        # Matplotlib warns while it first lists the fonts: let that happen outside a chapter.
        import_module("matplotlib.font_manager")
        return multiprocessing.get_context("spawn")
    context = multiprocessing.get_context("forkserver")
    heavy = _HEAVY if chapters > MANY else []
    context.set_forkserver_preload([*_COMMON, *heavy, "whalelib._builder.warm"])
    import_module("multiprocessing.forkserver").ensure_running()
    return context


def run_cells(*arguments: Any) -> None:
    """What each chapter's process runs. Only those processes need to import IPython."""
    import_module("whalelib._builder.shell").run_cells(*arguments)


def _set_environment() -> None:
    """Libraries read these settings on import."""
    for name in ("WHALELIB_DATA", "WHALELIB_CACHE"):
        if os.environ.get(name):
            os.environ[name] = str(Path(os.environ[name]).expanduser().resolve())
    # The chapters share the cores, and those that sample share one compiled sampler.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    # glibc would hand each large array's memory back to the system, and fault it in again.
    os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(2**25))
    os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(2**28))
    os.environ.setdefault("JAX_COMPILATION_CACHE_DIR", str(_cache() / "jax"))
