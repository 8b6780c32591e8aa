"""Vectors in kernels, against NumPy."""

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tage.core import simd
from tage.core.jit import inlined
from tage.models.lanes import empty_lanes, gather


@inlined
def formula(a, b):
    root = simd.sqrt(simd.absolute(a)) * simd.exceeds(a, b) - 3 / simd.maximum(b, 0.5)
    root += simd.minimum(a, b) + simd.rint(4 * a)
    return 1.5 - root


@numba.njit
def apply_formula(a, b, result):
    for row in range(len(a)):
        simd.store(result, row, formula(simd.load(a, row), simd.spread(b[row])))


@pytest.mark.parametrize("real", [np.float32, np.float64])
def test_a_formula_gives_in_lanes_what_it_gives_on_arrays(real):
    random, a, result = np.random.default_rng(0), *(empty_lanes(50, real=real) for _ in range(2))
    a[:], b = random.normal(size=a.shape), random.normal(size=50).astype(real)
    apply_formula(a, b, result)
    expected = formula(a, b[:, np.newaxis])
    np.testing.assert_allclose(result, expected, rtol=0, atol=20 * np.finfo(real).eps)


@given(st.integers(0, 20), st.lists(st.integers(0, 80), max_size=30))
def test_gathering_fills_its_columns_and_no_others(rows, starts):
    series, starts = np.arange(100, dtype=np.float32), np.array(starts, np.int64)
    target = np.full((rows + 1, 30), -1, np.float32)
    expected = target.copy()
    expected[:rows, : len(starts)] = series[starts + np.arange(rows)[:, np.newaxis]]
    gather(series, starts, target[:rows])
    np.testing.assert_array_equal(target, expected)
