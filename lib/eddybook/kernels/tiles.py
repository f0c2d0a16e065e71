"""Reading and writing a square of complex lanes across, so that entries and lanes change roles."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from eddybook.kernels.lanes import Lanes, index_type, lane_count, shuffle_mask, vector_pointers


def _pairs(values: list) -> list[tuple]:
    return list(zip(values[::2], values[1::2], strict=True))


def _tile_pieces(builder: Any, rows: list, dtype: Any, first: Any) -> list[list[list]]:
    """Addresses [piece, row of it, place in that row] of lanes `first` to `first` + 3 of a tile.

    They come in pieces of 128 bits, since processors shuffle quickly only within those.
    """
    width = 128 // dtype.bitwidth
    element = rows[0].type.pointee.element
    kind = ir.VectorType(element, width).as_pointer()
    starts = [builder.gep(builder.bitcast(row, element.as_pointer()), [first]) for row in rows]
    return [
        [
            [
                builder.bitcast(builder.gep(start, [first.type(lane)]), kind)
                for start in starts[n::width]
            ]
            for n in range(width)
        ]
        for lane in range(0, 4, width)
    ]


def _transpose_pieces(builder: Any, rows: list) -> list:
    """Transpose each square of 128-bit pieces, by log₂ n perfect unshuffles."""
    width, lanes = len(rows), rows[0].type.count
    both = np.arange(2 * lanes).reshape(2, -1, width).swapaxes(0, 1).ravel().tolist()
    picks = shuffle_mask(both[::2]), shuffle_mask(both[1::2])
    for _ in range(width.bit_length() - 1):
        rows = [builder.shuffle_vector(*two, pick) for pick in picks for two in _pairs(rows)]
    return rows


@intrinsic
def load_across(_: Any, array: Any, index: Any, first: Any) -> Any:
    """Four columns, from `first` on, of the square of complex lanes that starts at array[index]."""

    def join(builder: Any, pointers: list) -> Any:
        joined = [builder.load(pointer, align=4) for pointer in pointers]
        while len(joined) > 1:
            both = shuffle_mask(list(range(2 * joined[0].type.count)))
            joined = [builder.shuffle_vector(*two, both) for two in _pairs(joined)]
        return joined[0]

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        rows = vector_pointers(context, builder, array, args[0], args[1], lane_count(array.dtype))
        parts = [
            [
                column
                for piece in _tile_pieces(builder, rows[part::2], array.dtype, args[2])
                for column in _transpose_pieces(builder, [join(builder, row) for row in piece])
            ]
            for part in (0, 1)
        ]
        columns = [cgutils.pack_array(builder, pair) for pair in zip(*parts, strict=True)]
        return cgutils.pack_array(builder, columns)

    return types.UniTuple(Lanes(array.dtype, 2), 4)(array, index_type(index), types.intp), generate


@intrinsic
def store_across(_: Any, array: Any, index: Any, first: Any, values: Any) -> Any:
    """The reverse of `load_across`."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        rows = vector_pointers(context, builder, array, args[0], args[1], lane_count(array.dtype))
        for part in (0, 1):
            columns = [builder.extract_value(args[3], [n, part]) for n in range(4)]
            for piece in _tile_pieces(builder, rows[part::2], array.dtype, args[2]):
                width = len(piece)
                turned, columns = _transpose_pieces(builder, columns[:width]), columns[width:]
                for vector, pointers in zip(turned, piece, strict=True):
                    for n, pointer in enumerate(pointers):
                        pick = shuffle_mask(list(range(n * width, (n + 1) * width)))
                        builder.store(
                            builder.shuffle_vector(vector, vector, pick), pointer, align=4
                        )

    return types.void(array, index_type(index), types.intp, values), generate
