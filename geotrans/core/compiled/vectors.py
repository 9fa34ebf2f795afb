"""Vector instructions for numba: a block of origins, one to a lane.

A vector is 128 bytes: 128 lanes of uint8 or 64 of uint16. That is two registers with AVX-512, four with
AVX2 and eight with NEON, so LLVM always has independent work to overlap. A table of vectors is a
C-contiguous array with one vector to a row. Sums are vectors of float32 with as many lanes.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import models, register_model
from numpy.typing import DTypeLike, NDArray

from geotrans.jit import instruction

VECTOR_BYTES = 128
_ALIGNMENT = 64
_INDEX = ir.IntType(32)


def lane_count(dtype: DTypeLike) -> int:
    return VECTOR_BYTES // np.dtype(dtype).itemsize


def aligned(rows: int, lanes: int, dtype: DTypeLike) -> NDArray[Any]:
    """A table of zeros whose rows start on cache lines."""
    size = rows * lanes * np.dtype(dtype).itemsize
    raw = np.zeros(size + _ALIGNMENT, np.uint8)
    start = -raw.ctypes.data % _ALIGNMENT
    return raw[start : start + size].view(dtype).reshape(rows, lanes)


def in_blocks(matrix: NDArray[Any], lanes: int, dtype: DTypeLike, padding: int = 0) -> NDArray[Any]:
    """A (places, origins) matrix as a table whose row `block * places + place` holds a block of origins."""
    places, origins = matrix.shape
    blocks = -(-origins // lanes)
    table = aligned(blocks * places, lanes, dtype)
    padded = np.pad(matrix, ((0, 0), (0, blocks * lanes - origins)), constant_values=padding)
    table[:] = padded.reshape(places, blocks, lanes).swapaxes(0, 1).reshape(-1, lanes)
    return table


def from_blocks(table: NDArray[Any], places: int, origins: int) -> NDArray[Any]:
    """The (places, origins) matrix that a table holds."""
    return table.reshape(-1, places, table.shape[1]).swapaxes(0, 1).reshape(places, -1)[:, :origins]


class Vector(types.Type):
    """Numba's type for an LLVM vector."""

    def __init__(self, dtype: Any, lanes: int) -> None:
        self.dtype, self.lanes = dtype, lanes
        super().__init__(name=f"Vector({dtype}x{lanes})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        element = manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.lanes))


def _vector_of(table: Any) -> Vector:
    return Vector(table.dtype, 8 * VECTOR_BYTES // table.dtype.bitwidth)


def _address(context: Any, builder: Any, kind: Any, table: Any, index: Any, pointee: Any) -> Any:
    """The address of a table's index-th `pointee`, which is a vector or a single element."""
    array = context.make_array(kind)(context, builder, table)
    if context.enable_boundscheck:
        count = builder.sdiv(array.nitems, array.nitems.type(getattr(pointee, "count", 1)))
        cgutils.do_boundscheck(context, builder, index, count)
        with builder.if_then(builder.icmp_signed("<", index, index.type(0)), likely=False):
            context.call_conv.return_user_exc(builder, IndexError, ("index is negative",))
    return builder.gep(builder.bitcast(array.data, pointee.as_pointer()), [index])


def _call(builder: Any, name: str, result: Any, *arguments: Any, **flags: Any) -> Any:
    """Call the LLVM intrinsic of this name that is overloaded on the last argument's vector type."""
    vector = arguments[-1].type
    full_name = f"llvm.{name}.v{vector.count}{vector.element.intrinsic_name}"
    signature = ir.FunctionType(result, [argument.type for argument in arguments])
    function = cgutils.get_or_insert_function(builder.module, signature, full_name)
    return builder.call(function, arguments, **flags)


def _broadcast(builder: Any, vector: Any, value: Any) -> Any:
    first = builder.insert_element(vector(ir.Undefined), value, _INDEX(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_INDEX, vector.count)(None))


@instruction
def load(typing: Any, table: Any, row: Any) -> Any:
    """`table[row]`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = context.get_value_type(signature.return_type)
        return builder.load(_address(context, builder, table, values[0], values[1], vector), align=1)

    return _vector_of(table)(table, types.intp), emit


@instruction
def store(typing: Any, table: Any, row: Any, vector: Any) -> Any:
    """`table[row] = vector`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, table, values[0], values[1], values[2].type)
        builder.store(values[2], address, align=1)

    return types.void(table, types.intp, _vector_of(table)), emit


@instruction
def splat(typing: Any, array: Any, index: Any) -> Any:
    """`array.flat[index]` in every lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = context.get_value_type(signature.return_type)
        value = builder.load(_address(context, builder, array, values[0], values[1], vector.element))
        return _broadcast(builder, vector, value)

    return _vector_of(array)(array, types.intp), emit


@instruction
def filled(typing: Any, table: Any, value: Any) -> Any:
    """A vector like the table's rows, with this value in every lane. -1 gives the saturated value."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = context.get_value_type(signature.return_type)
        return _broadcast(builder, vector, builder.trunc(values[1], vector.element))

    return _vector_of(table)(table, types.int64), emit


def _lanewise(name: str) -> Callable[..., Any]:
    def define(typing: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return _call(builder, name, values[0].type, *values)

        return left(left, left), emit

    define.__name__ = name.replace(".", "_")
    return instruction(define)


lower = _lanewise("umin")
higher = _lanewise("umax")
plus = _lanewise("uadd.sat")  # stays at the largest value, which means unreachable
minus = _lanewise("usub.sat")  # stays at zero


@instruction
def any_below(typing: Any, left: Any, right: Any) -> Any:
    """Whether some lane of `left` is below the same lane of `right`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _call(builder, "vector.reduce.or", ir.IntType(1), builder.icmp_unsigned("<", *values))

    return types.boolean(left, left), emit


@instruction
def no_sums(typing: Any, table: Any) -> Any:
    """A zero sum for each lane of the table's rows."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return context.get_value_type(signature.return_type)(None)

    return Vector(types.float32, _vector_of(table).lanes)(table), emit


@instruction
def add_weighted(typing: Any, sums: Any, vector: Any, weights: Any, row: Any) -> Any:
    """`sums + vector * weights[row]`, where the weights are float32."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        floats = values[0].type
        factors = builder.load(_address(context, builder, weights, values[2], values[3], floats), align=1)
        return _call(builder, "fmuladd", floats, builder.uitofp(values[1], floats), factors, values[0])

    return sums(sums, vector, weights, types.intp), emit


@instruction
def scaled(typing: Any, sums: Any, weights: Any, row: Any) -> Any:
    """`sums * weights[row]`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address = _address(context, builder, weights, values[1], values[2], values[0].type)
        return builder.fmul(values[0], builder.load(address, align=1))

    return sums(sums, weights, types.intp), emit


@instruction
def total(typing: Any, sums: Any) -> Any:
    """The sum of all lanes, in float64."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        double = ir.DoubleType()
        wide = builder.fpext(values[0], ir.VectorType(double, sums.lanes))
        return _call(builder, "vector.reduce.fadd", double, double(0), wide, fastmath=("reassoc",))

    return types.float64(sums), emit
