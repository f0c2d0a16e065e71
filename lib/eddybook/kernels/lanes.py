"""A vector register's worth of real or complex numbers, which numba treats as one.

Kernels written with these read like scalar code and always compile to vector instructions,
on any processor. An array of complex lanes has shape (..., 2, lanes), real parts before
imaginary; one of real lanes has shape (..., lanes). Indices name the leading axes, unchecked.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils, codegen, config
from numba.extending import intrinsic, models, overload, register_model

WIDEST = 64  # bytes
# Wider lanes than the registers would spill in a butterfly. The results do not depend on the width.
_WIDTH = WIDEST if "+avx512f" in (config.CPU_FEATURES or codegen.get_host_cpu_features()) else 32
_FUSE = ("contract",)


def lane_count(dtype: Any) -> int:
    """How many numbers of a NumPy or numba type fill the lanes."""
    return _WIDTH // np.dtype(str(dtype)).itemsize


def aligned_zeros(shape: tuple[int, ...], dtype: Any) -> np.ndarray:
    """Zeros that start on a cache line, so that no vector straddles two."""
    size = int(np.prod(shape)) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 64, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + size].view(dtype).reshape(shape)


class Lanes(types.Type):
    """The numba type: one vector if real, two if complex."""

    def __init__(self, dtype: Any, parts: int) -> None:
        self.dtype, self.parts = dtype, parts
        super().__init__(name=f"Lanes({dtype}, {parts})")


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        vector = ir.VectorType(
            manager.lookup(lanes.dtype).get_value_type(), lane_count(lanes.dtype)
        )
        super().__init__(manager, lanes, ir.ArrayType(vector, lanes.parts))


def shuffle_mask(values: list[int]) -> ir.Constant:
    """Which lanes a shuffle picks, as LLVM wants them."""
    return ir.Constant(ir.VectorType(ir.IntType(32), len(values)), values)


def _split(context: Any, builder: Any, kind: Any, value: Any, dtype: Any) -> list[Any]:
    """The real and, if there is one, the imaginary vector of lanes or of a repeated scalar."""
    if isinstance(kind, Lanes):
        return cgutils.unpack_tuple(builder, value, kind.parts)
    if isinstance(kind, types.Complex):
        number = context.make_complex(builder, kind, value)
        scalars, kind = [number.real, number.imag], kind.underlying_float
    else:
        scalars = [value]
    lanes = lane_count(dtype)
    blank = ir.Constant(ir.VectorType(context.get_value_type(dtype), lanes), ir.Undefined)
    cast = [context.cast(builder, scalar, kind, dtype) for scalar in scalars]
    first = [builder.insert_element(blank, scalar, ir.IntType(32)(0)) for scalar in cast]
    return [builder.shuffle_vector(vector, blank, shuffle_mask([0] * lanes)) for vector in first]


def vector_pointers(
    context: Any, builder: Any, kind: Any, array: Any, index: Any, rows: int
) -> list:
    """Addresses of the vectors of `rows` successive entries, from `index` on."""
    array = context.make_array(kind)(context, builder, array)
    shape = cgutils.unpack_tuple(builder, array.shape)
    index = cgutils.unpack_tuple(builder, index)
    parts = kind.ndim - len(index)
    offset = index[0]
    for size, position in zip(shape[1:], index[1:], strict=False):
        offset = builder.add(builder.mul(offset, size), position)
    lanes = lane_count(kind.dtype)
    vector = ir.VectorType(context.get_value_type(kind.dtype), lanes)
    start = builder.gep(array.data, [builder.mul(offset, offset.type(parts * lanes))])
    return [
        builder.bitcast(builder.gep(start, [offset.type(n * lanes)]), vector.as_pointer())
        for n in range(rows * parts)
    ]


def index_type(index: Any) -> Any:
    """The type to which a tuple of indices is cast."""
    return types.UniTuple(types.intp, len(index))


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """The lanes at array[index], for a tuple `index` and a C-ordered array."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        pointers = vector_pointers(context, builder, array, args[0], args[1], 1)
        return cgutils.pack_array(builder, [builder.load(p, align=4) for p in pointers])

    return Lanes(array.dtype, array.ndim - len(index))(array, index_type(index)), generate


@intrinsic
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    """array[index] = value, for lanes or a scalar."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        parts = _split(context, builder, value, args[2], array.dtype)
        parts.append(ir.Constant(parts[0].type, None))  # a real value's imaginary part
        pointers = vector_pointers(context, builder, array, args[0], args[1], 1)
        for part, pointer in zip(parts, pointers, strict=False):
            builder.store(part, pointer, align=4)

    return types.void(array, index_type(index), value), generate


@intrinsic
def load_pair(_: Any, values: Any, first: Any, second: Any) -> Any:
    """Complex lanes from a flat array, whose real and imaginary parts start at these places."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        pointers = _flat_pointers(context, builder, values, args)
        return cgutils.pack_array(builder, [builder.load(p, align=4) for p in pointers])

    return Lanes(values.dtype, 2)(values, types.intp, types.intp), generate


@intrinsic
def store_pair(_: Any, values: Any, first: Any, second: Any, value: Any) -> Any:
    """The reverse of `load_pair`."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        for part, pointer in enumerate(_flat_pointers(context, builder, values, args)):
            builder.store(builder.extract_value(args[3], part), pointer, align=4)

    return types.void(values, types.intp, types.intp, value), generate


def _flat_pointers(context: Any, builder: Any, kind: Any, args: Any) -> list:
    data = context.make_array(kind)(context, builder, args[0]).data
    vector = ir.VectorType(context.get_value_type(kind.dtype), lane_count(kind.dtype))
    return [builder.bitcast(builder.gep(data, [at]), vector.as_pointer()) for at in args[1:3]]


def _unary(parts: int, rule: Callable[..., list]) -> Any:
    @intrinsic
    def apply(_: Any, a: Any) -> Any:
        def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
            vectors = _split(context, builder, a, args[0], a.dtype)
            return cgutils.pack_array(builder, rule(builder, *vectors))

        return Lanes(a.dtype, parts)(a), generate

    return apply


def _modulus(b: Any, re: Any, im: Any) -> list:
    name = f"llvm.sqrt.v{re.type.count}{re.type.element.intrinsic_name}"
    root = cgutils.get_or_insert_function(b.module, ir.FunctionType(re.type, [re.type]), name)
    return [b.call(root, [b.fadd(b.fmul(re, re), b.fmul(im, im))])]


def _times_i(b: Any, re: Any, im: Any = None) -> list:
    return [ir.Constant(re.type, None) if im is None else b.fneg(im), re]


real = _unary(1, lambda b, re, im: [re])
imag = _unary(1, lambda b, re, im: [im])
conj = _unary(2, lambda b, re, im: [re, b.fneg(im)])
modulus = _unary(1, _modulus)
times_i = _unary(2, _times_i)


def _add(b: Any, x: list, y: list) -> list:
    shared = [b.fadd(p, q, flags=_FUSE) for p, q in zip(x, y, strict=False)]
    return shared + x[len(shared) :] + y[len(shared) :]


def _subtract(b: Any, x: list, y: list) -> list:
    return _add(b, x, [b.fneg(part) for part in y])


def _multiply(b: Any, x: list, y: list) -> list:
    terms = [b.fmul(p, q, flags=_FUSE) for p in x for q in y]
    if len(terms) < 4:
        return terms
    return [b.fsub(terms[0], terms[3], flags=_FUSE), b.fadd(terms[1], terms[2], flags=_FUSE)]


def _define(operations: list[Any], rule: Callable[[Any, list, list], list]) -> None:
    @intrinsic
    def apply(_: Any, x: Any, y: Any) -> Any:
        dtype = (x if isinstance(x, Lanes) else y).dtype
        parts = max(getattr(kind, "parts", 1 + isinstance(kind, types.Complex)) for kind in (x, y))

        def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
            left = _split(context, builder, x, args[0], dtype)
            right = _split(context, builder, y, args[1], dtype)
            return cgutils.pack_array(builder, rule(builder, left, right))

        return Lanes(dtype, parts)(x, y), generate

    def choose(x, y):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
        # Numba wants this signature and the lambda's to match, annotations included.
        if isinstance(x, Lanes) or isinstance(y, Lanes):
            return lambda x, y: apply(x, y)
        return None

    for operation in operations:
        overload(operation, jit_options={"forceinline": True})(choose)


_define([operator.add, operator.iadd], _add)
_define([operator.sub, operator.isub], _subtract)
_define([operator.mul, operator.imul], _multiply)
