"""The one way in which TAGE compiles a function."""

from collections.abc import Callable
from typing import ParamSpec, TypeVar, cast

import numba

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def kernel(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Compile on first use, cache the machine code on disk, and release the GIL while running.

    NumPy's error model drops the test for division by zero, which would block SIMD. Of the
    fast-math flags, those that reorder sums are left out: they would undo the formulas written
    to avoid cancellation.
    """
    compile_ = numba.njit(
        cache=True, nogil=True, error_model="numpy", fastmath={"contract", "nnan", "nsz"}
    )
    return cast("Callable[Arguments, Result]", compile_(function))
