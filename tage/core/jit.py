"""The ways in which TAGE compiles a function."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import ParamSpec, TypeVar, cast

import numba
from numba.extending import register_jitable

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

# NumPy's error model drops the test for division by zero, which would block SIMD. Of the fast-math
# flags, those that reorder sums are left out: they would undo the formulas written to avoid
# cancellation.
FAST_MATH = "contract", "nnan", "nsz"
_OPTIONS = {"error_model": "numpy", "fastmath": set(FAST_MATH), "no_cfunc_wrapper": True}


def kernel(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Compile on first use, cache the machine code on disk, and release the GIL while running."""
    compiled = numba.njit(cache=True, nogil=True, **_OPTIONS)(function)
    # numba stamps its cache with the kernel's own file only, and pip leaves the cache in place.
    # After an upgrade, a kernel would keep the old code of whatever it calls in other files.
    if index := getattr(getattr(compiled, "_cache", None), "_cache_file", None):
        index._source_stamp = index._source_stamp, _stamp()
    return cast("Callable[Arguments, Result]", compiled)


def inlined(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Compile a function into each kernel that calls it.

    It gets no compiled entry point for Python, which shortens the compilation.
    """
    register_jitable(forceinline=True, **_OPTIONS)(function)
    return function


@cache
def _stamp() -> tuple[int, str]:
    """When this file was installed, and a digest of every file that has compiled code."""
    this = Path(__file__)
    sources = (path.read_bytes() for path in sorted(this.parents[1].rglob("*.py")))
    digest = hashlib.sha256(b"".join(source for source in sources if b"tage.core.jit" in source))
    return this.stat().st_mtime_ns, digest.hexdigest()
