"""Vectors for kernels: several numbers that each operation acts on at once.

A formula is written as for one number, and compiles to the processor's SIMD instructions, whichever
it has. A plain number in it takes the vector's precision. LLVM can find such vectors in a loop by
itself, but only in a short one over few arrays, and it takes seconds to look.

Outside a kernel, the same formula runs on NumPy arrays. Only `load`, `store`, `spread` and
`transpose_tile` do not, and they check no index.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from tage.core.arrays import Floats, Integers
from tage.core.jit import FAST_MATH

Vector: TypeAlias = Floats  # to a type checker, it is a short array
Operand: TypeAlias = Vector | float
Index: TypeAlias = int | tuple[int, ...]
Function = TypeVar("Function", bound=Callable[..., Any])

# A single-precision vector fills several registers, so the processor can work on the others while
# it waits for a square root. Double precision is used for single runs, and has one lane.
LANES = 32
TILE = 8  # the side of the square that `transpose_tile` moves


_INT32 = ir.IntType(32)
_MANTISSA_BITS, _EXPONENT_BIAS = 23, 127  # of single precision
_ROOT_OF_HALF_BITS = int(np.float32(0.5**0.5).view(np.int32))


class _VectorType(types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype, self.width = dtype, LANES if dtype == types.float32 else 1
        super().__init__(f"Vector({dtype})")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _VectorType) -> None:
        number = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(number, kind.width))


def _vector_among(*operands: Any) -> _VectorType | None:
    return next((kind for kind in operands if isinstance(kind, _VectorType)), None)


def _shuffle(builder: Any, first: Any, second: Any, lanes: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(_INT32, len(lanes))(lanes))


def _as_vector(context: Any, builder: Any, value: Any, kind: Any, vector: _VectorType) -> Any:
    if kind == vector:
        return value
    empty = context.get_value_type(vector)(ir.Undefined)
    number = context.cast(builder, value, kind, vector.dtype)
    first_lane = builder.insert_element(empty, number, _INT32(0))
    return _shuffle(builder, first_lane, empty, [0] * vector.width)


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap `emit`, which takes only vectors, so that numba can also call it with plain numbers."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        operands = zip(values, signature.args, strict=True)
        vectors = [_as_vector(context, builder, *each, signature.return_type) for each in operands]
        return emit(builder, *vectors)

    return lower


def _unary(emit: Callable[..., Any]) -> Callable[[Function], Function]:
    """Have kernels compile a function of one vector with `emit`."""

    def define(function: Function) -> Function:
        type_callable(function)(lambda _: lambda x: _vector_among(x))
        lower_builtin(function, _VectorType)(_lowering(emit))
        return function

    return define


def _binary(emit: Callable[..., Any]) -> Callable[[Function], Function]:
    """Have kernels compile a function of two vectors, or of a vector and a number, with `emit`."""

    def define(function: Function) -> Function:
        type_callable(function)(lambda _: lambda a, b: _vector_among(a, b))
        for kinds in (_VectorType,) * 2, (_VectorType, types.Number), (types.Number, _VectorType):
            lower_builtin(function, *kinds)(_lowering(emit))
        return function

    return define


def _instruction(name: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, name)(a, b, flags=FAST_MATH)


def _llvm_function(name: str) -> Callable[..., Any]:
    def emit(builder: Any, x: Any) -> Any:
        full_name = f"llvm.{name}.v{x.type.count}{x.type.element.intrinsic_name}"
        kind = ir.FunctionType(x.type, [x.type])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, full_name), [x])

    return emit


for _name in "add", "sub", "mul":
    _binary(_instruction(f"f{_name}"))(getattr(operator, _name))
    _binary(_instruction(f"f{_name}"))(getattr(operator, f"i{_name}"))
_binary(_instruction("fdiv"))(operator.truediv)


@_unary(_llvm_function("sqrt"))
def sqrt(x: Vector) -> Vector:
    """The square root."""
    return np.sqrt(x)


@_unary(lambda builder, x: builder.fmul(x, x, flags=("nsz",)))
def square(x: Vector) -> Vector:
    """The square, rounded before anything is added to it, as it is in NumPy."""
    return x * x


@_unary(_llvm_function("rint"))
def rint(x: Vector) -> Vector:
    """The nearest whole number."""
    return np.rint(x)


@_unary(_llvm_function("fabs"))
def absolute(x: Vector) -> Vector:
    """The absolute value."""
    return np.abs(x)


@_binary(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
def maximum(a: Vector, b: Operand) -> Vector:
    """The greater of the two."""
    return np.maximum(a, b)


@_binary(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
def minimum(a: Vector, b: Operand) -> Vector:
    """The lesser of the two."""
    return np.minimum(a, b)


@_binary(lambda builder, a, b: builder.uitofp(builder.fcmp_ordered(">", a, b), a.type))
def exceeds(a: Vector, b: Operand) -> Vector:
    """1 where the first is the greater, and otherwise 0."""
    return (a > b).astype(a.dtype)


def _integers(x: Any, value: int) -> Any:
    return ir.VectorType(_INT32, x.type.count)([value] * x.type.count)


def _split(builder: Any, x: Any) -> tuple[Any, Any]:
    """The `exponent` and the `mantissa`, from the number's bits."""
    shift = _integers(x, _MANTISSA_BITS)
    bits = builder.bitcast(x, shift.type)
    n = builder.ashr(builder.sub(bits, _integers(x, _ROOT_OF_HALF_BITS)), shift)
    rest = builder.sub(bits, builder.shl(n, shift))
    return builder.sitofp(n, x.type), builder.bitcast(rest, x.type)


@_unary(lambda builder, x: _split(builder, x)[0])
def exponent(x: Vector) -> Vector:
    """The n of a positive x = 2ⁿ m, with m from √½ to √2. In single precision only."""
    return np.asarray(np.frexp(x * 2**0.5)[1] - 1, x.dtype)


@_unary(lambda builder, x: _split(builder, x)[1])
def mantissa(x: Vector) -> Vector:
    """The m that goes with `exponent`."""
    return x * power_of_two(-exponent(x))


def _power_of_two(builder: Any, n: Any) -> Any:
    bias = _integers(n, _EXPONENT_BIAS)
    biased = builder.add(builder.fptosi(n, bias.type), bias)
    return builder.bitcast(builder.shl(biased, _integers(n, _MANTISSA_BITS)), n.type)


@_unary(_power_of_two)
def power_of_two(n: Vector) -> Vector:
    """2ⁿ for a whole n within ±126. In single precision only."""
    return np.exp2(n)


def _address(context: Any, builder: Any, kind: Any, array: Any, index: list[Any], to: Any) -> Any:
    """The address of `array[index]`, or of its first value if that is itself an array."""
    index = index + [context.get_constant(types.intp, 0)] * (kind.ndim - len(index))
    fields = context.make_array(kind)(context, builder, array)
    pointer = cgutils.get_item_pointer(context, builder, kind, fields, index)
    return builder.bitcast(pointer, to.as_pointer())


def _vector_address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    (kind, index_kind, *_), (array, index, *_) = signature.args, values
    is_tuple = isinstance(index_kind, types.BaseTuple)
    index = cgutils.unpack_tuple(builder, index) if is_tuple else [index]
    vector = context.get_value_type(_VectorType(kind.dtype))
    return _address(context, builder, kind, array, index, vector)


def _load(_: Any, array: Any, index: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_vector_address(context, builder, signature, values), align=4)

    return (_VectorType(array.dtype)(array, index), lower) if array.layout == "C" else None


def _store(_: Any, array: Any, index: Any, value: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> None:
        vector = _as_vector(context, builder, values[2], value, _VectorType(array.dtype))
        builder.store(vector, _vector_address(context, builder, signature, values), align=4)

    return (types.void(array, index, value), lower) if array.layout == "C" else None


def _spread(_: Any, number: Any) -> Any:
    return _VectorType(number)(number), _lowering(lambda _, vector: vector)


def _transpose_tile(_: Any, series: Any, starts: Any, target: Any, row: Any, column: Any) -> Any:
    def lower(context: Any, builder: Any, _: Any, values: Any) -> None:
        source, firsts, destination, top, left = values
        line = ir.VectorType(context.get_value_type(series.dtype), TILE)

        def read(kind: Any, array: Any, position: Any, to: Any) -> Any:
            return builder.load(_address(context, builder, kind, array, [position], to), align=4)

        lines = []
        for n in range(TILE):
            start = read(starts, firsts, builder.add(left, left.type(n)), top.type)
            lines.append(read(series, source, builder.add(start, top), line))
        for side in 4, 2, 1:  # swap the off-diagonal squares of each size
            upper = [TILE + (n ^ side) if n & side else n for n in range(TILE)]
            lower = [TILE + n if n & side else n ^ side for n in range(TILE)]
            lines = [
                _shuffle(builder, lines[n & ~side], lines[n | side], lower if n & side else upper)
                for n in range(TILE)
            ]
        for n, vector in enumerate(lines):
            index = [builder.add(top, top.type(n)), left]
            builder.store(vector, _address(context, builder, target, destination, index, line), 4)

    return types.void(series, starts, target, types.intp, types.intp), lower


# Read or write the vector that begins at an index of a contiguous array. Omitted indices are 0.
load: Callable[[Floats, Index], Vector] = intrinsic(_load)
store: Callable[[Floats, Index, Operand], None] = intrinsic(_store)
# One number in every lane.
spread: Callable[[float | np.floating], Vector] = intrinsic(_spread)
# `target[i, j] = series[starts[j] + i]`, over the tile whose corner is at a row and a column.
transpose_tile: Callable[[Floats, Integers, Floats, int, int], None] = intrinsic(_transpose_tile)
