"""The one way kernels are compiled and cached."""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from stadf.stats.kernels.disk_cache import cache_on_disk

Function = TypeVar("Function", bound=Callable[..., Any])

# numba watches only a kernel's own file, so it would keep a caller whose callee has changed.
SOURCE_STAMP = zlib.crc32(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))))


def kernel(function: Function) -> Function:
    """Compile on first use, keeping the order of floating-point operations."""
    return _compile(function, fastmath=False)


def vector_kernel(function: Function) -> Function:
    """Compile on first use, letting sums be reordered so that they vectorise."""
    return _compile(function, fastmath={"reassoc", "contract", "nsz"})


def _compile(function: Function, fastmath: bool | set[str]) -> Function:
    function.__qualname__ += f"_{SOURCE_STAMP:08x}"
    compiled = numba.njit(nogil=True, error_model="numpy", fastmath=fastmath, no_cfunc_wrapper=True)(function)
    if not numba.config.DISABLE_JIT:
        cache_on_disk(compiled)
    return cast(Function, compiled)
