"""The ways in which TAGE compiles a function."""

from collections.abc import Callable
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
    compile_ = numba.njit(cache=True, nogil=True, **_OPTIONS)
    return cast("Callable[Arguments, Result]", compile_(function))


def inlined(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Compile a function into each kernel that calls it.

    It gets no compiled entry point for Python, which shortens the compilation.
    """
    register_jitable(forceinline=True, **_OPTIONS)(function)
    return function
