"""Compiling a sampler with JAX: quickly, and whatever state its cache is in.

Import this module before JAX computes anything, since it sets an option in the environment.
"""

import os
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import jax
import numpy as np

_LOOPS = "--xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=100000000"
# Compiling a sampler's loops whole makes it three times as fast. XLA takes this setting only
# from the environment, and only before its first use.
if "xla_backend_extra_options" not in os.environ.get("XLA_FLAGS", ""):
    os.environ["XLA_FLAGS"] = f"{os.environ.get('XLA_FLAGS', '')} {_LOOPS}".strip()

OPTIONS: dict[str, Any] = {
    # The older code generator takes half as long.
    "xla_cpu_use_fusion_emitters": False,
    # The YNN fusions are those that miscompile.
    "xla_cpu_experimental_ynn_fusion_type": "",
    # These two save a third of the compiling, and the samplers run no slower.
    "xla_backend_optimization_level": 1,
    "xla_cpu_parallel_codegen_split_count": 1,
}
_UNREADABLE = "Error reading persistent compilation cache"
_CACHE_FAULT = "Error (reading|writing) persistent compilation cache"


def _is_known(option: str) -> bool:
    """Whether this version of JAX accepts one of `OPTIONS`."""
    try:
        jax.jit(lambda x: x + 1).lower(np.float32(0)).compile({option: OPTIONS[option]})
    except jax.errors.JaxRuntimeError:
        return False
    return True


def _remove_damaged_entries() -> None:
    """JAX never replaces an entry of its cache, so one that was cut short would stay for good."""
    # Should JAX move this private function, a damaged entry only costs the time to compile.
    with suppress(ImportError, OSError):
        from jax._src.compilation_cache import decompress_executable

        for entry in Path(jax.config.values["jax_compilation_cache_dir"]).glob("*-cache"):
            try:
                decompress_executable(entry.read_bytes())
            except Exception:  # Each of the compressors that JAX may use has its own error.
                with suppress(OSError):
                    entry.unlink()


def compiled(function: Callable[..., Any], *example: Any) -> Any:
    """`function`, compiled for arguments with the shapes and types of `example`.

    Each of `OPTIONS` is used if JAX knows it. A cache that cannot be read or written is passed
    over without a warning, and a damaged entry is replaced.
    """
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", _CACHE_FAULT)
        lowered = jax.jit(function).lower(*example)
        options = {name: value for name, value in OPTIONS.items() if _is_known(name)}
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("error", _UNREADABLE, UserWarning)
                return lowered.compile(options)
        except UserWarning as warning:
            if not str(warning).startswith(_UNREADABLE):
                raise
        _remove_damaged_entries()
        return lowered.compile(options)
