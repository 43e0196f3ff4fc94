"""Eight floats as one value in a kernel, so that eight draws take the time of one.

LLVM maps the value to whatever the processor has: one AVX-512 register, two of AVX2, four of NEON. Each lane
is rounded as a lone float would be. Arithmetic and comparisons work as on arrays, with numbers spread over
the lanes. The Python bodies say what each function does, and are what runs when numba is disabled.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

from stadf.stats.array_types import Floats
from stadf.stats.kernels.jit import kernel

WIDTH = 8
EVERY_LANE = 2**WIDTH - 1

Lanes = Floats
Mask = NDArray[np.bool_]
Function = TypeVar("Function", bound=Callable[..., Any])

_FLOATS, _TRUTHS = ir.VectorType(ir.DoubleType(), WIDTH), ir.VectorType(ir.IntType(1), WIDTH)


class _Vector(types.Type):  # type: ignore[misc]
    pass


_LANES, _MASK = _Vector("Lanes"), _Vector("Mask")


@register_model(_Vector)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _FLOATS if kind == _LANES else _TRUTHS)


def _compiles_to(
    emit: Callable[..., Any], result: Any, *arguments: Any, spread: bool = False
) -> Callable[[Function], Function]:
    """Teach numba a function. `emit` takes LLVM's builder and the arguments, a table as its address."""

    def fits(given: Any, wanted: Any) -> bool:
        if wanted is types.Array:
            return isinstance(given, wanted) and (given.dtype, given.layout) == (types.float64, "C")
        return isinstance(given, wanted) if isinstance(wanted, type) else bool(given == wanted)

    def typed(*given: Any) -> Any:
        return result if all(map(fits, given, arguments)) else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        def converted(value: Any, kind: Any) -> Any:
            if isinstance(kind, types.Array):
                return context.make_array(kind)(context, builder, value).data
            if isinstance(kind, types.Number) and spread:
                return _spread(builder, context.cast(builder, value, kind, types.float64))
            return context.cast(builder, value, kind, types.int64) if kind in types.integer_domain else value

        emitted = emit(builder, *map(converted, values, map(types.unliteral, signature.args)))
        return context.get_dummy_value() if result == types.none else emitted

    def register(function: Function) -> Function:
        # numba reads the number of arguments from the typer's signature.
        typers = (lambda a: typed(a), lambda a, b: typed(a, b), lambda a, b, c: typed(a, b, c))
        type_callable(function)(lambda context: typers[len(arguments) - 1])
        lower_builtin(function, *arguments)(lower)
        return function

    return register


def _spread(builder: Any, value: Any) -> Any:
    first = builder.insert_element(_FLOATS(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


def _address(builder: Any, table: Any, row: Any) -> Any:
    return builder.gep(builder.bitcast(table, _FLOATS.as_pointer()), [row])


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *values: Any) -> Any:
        kind = ir.FunctionType(_FLOATS, [_FLOATS] * len(values))
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
        return builder.call(function, values)

    return emit


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, left, right: builder.fcmp_ordered(symbol, left, right)


for _operator, _emit, _result in (
    (operator.add, ir.IRBuilder.fadd, _LANES),
    (operator.sub, ir.IRBuilder.fsub, _LANES),
    (operator.mul, ir.IRBuilder.fmul, _LANES),
    (operator.truediv, ir.IRBuilder.fdiv, _LANES),
    (operator.gt, _comparison(">"), _MASK),
    (operator.ge, _comparison(">="), _MASK),
    (operator.lt, _comparison("<"), _MASK),
    (operator.eq, _comparison("=="), _MASK),
):
    for _pair in ((_LANES, _LANES), (_LANES, types.Number), (types.Number, _LANES)):
        _compiles_to(_emit, _result, *_pair, spread=True)(_operator)
_compiles_to(ir.IRBuilder.and_, _MASK, _MASK, _MASK)(operator.and_)
_compiles_to(ir.IRBuilder.or_, _MASK, _MASK, _MASK)(operator.or_)


@_compiles_to(lambda builder, value: value, _LANES, types.Number, spread=True)
def same(value: float) -> Lanes:
    return np.full(WIDTH, float(value))


@_compiles_to(lambda b, *at: b.load(_address(b, *at), align=8), _LANES, types.Array, types.Integer)
def load(table: Floats, row: int) -> Lanes:
    """A row of a table that is `WIDTH` wide. Rows cannot be counted from the end."""
    return np.array(table[row])


def _gather(builder: Any, table: Any, first: Any, stride: Any) -> Any:
    lanes = _FLOATS(ir.Undefined)
    for lane in range(WIDTH):
        address = builder.gep(table, [builder.add(first, builder.mul(stride, stride.type(lane)))])
        lanes = builder.insert_element(lanes, builder.load(address), ir.IntType(32)(lane))
    return lanes


@_compiles_to(_gather, _LANES, types.Array, types.Integer, types.Integer)
def gather(table: Floats, first: int, stride: int) -> Lanes:
    """Values that lie `stride` apart in the flattened table."""
    return table.ravel()[first + stride * np.arange(WIDTH)]


@_compiles_to(
    lambda b, table, row, values: b.store(values, _address(b, table, row), align=8),
    *(types.none, types.Array, types.Integer, _LANES),
)
def store(table: Floats, row: int, values: Lanes) -> None:
    table[row] = values


@_compiles_to(ir.IRBuilder.select, _LANES, _MASK, _LANES, _LANES)
def where(mask: Mask, chosen: Lanes, otherwise: Lanes) -> Lanes:
    return np.where(mask, chosen, otherwise)


@_compiles_to(lambda b, new, old: b.select(b.fcmp_ordered(">", new, old), new, old), _LANES, _LANES, _LANES)
def larger(new: Lanes, old: Lanes) -> Lanes:
    """The maximum; `old` where either is NaN."""
    return np.where(new > old, new, old)


@_compiles_to(_llvm("fabs"), _LANES, _LANES)
def absolute(values: Lanes) -> Lanes:
    return np.abs(values)


@_compiles_to(_llvm("sqrt"), _LANES, _LANES)
def root(values: Lanes) -> Lanes:
    return np.sqrt(values)


@_compiles_to(_llvm("ceil"), _LANES, _LANES)
def ceiling(values: Lanes) -> Lanes:
    return np.ceil(values)


@_compiles_to(_llvm("fmuladd"), _LANES, _LANES, _LANES, _LANES)
def multiply_add(left: Lanes, right: Lanes, addend: Lanes) -> Lanes:
    """Rounded once or twice, whichever the processor does faster."""
    return left * right + addend


@_compiles_to(lambda b, mask: b.zext(b.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(64)), types.int64, _MASK)
def to_bits(mask: Mask) -> int:
    """Lane 0 is the lowest bit."""
    return int(mask @ (1 << np.arange(WIDTH)))


@_compiles_to(lambda b, bits: b.bitcast(b.trunc(bits, ir.IntType(WIDTH)), _TRUTHS), _MASK, types.Integer)
def to_mask(bits: int) -> Mask:
    return (int(bits) >> np.arange(WIDTH)) % 2 > 0


@kernel
def new_table(rows: int) -> Floats:
    """Uninitialised rows, each in one cache line: a row that straddles two takes twice as long to load."""
    room = np.empty((rows + 1) * WIDTH)
    skip = -(np.int64(room.ctypes.data) // 8) % WIDTH
    return room[skip : skip + rows * WIDTH].reshape(rows, WIDTH)
