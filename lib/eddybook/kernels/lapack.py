"""A Cholesky factor and its inverse, in place and with no exceptions, which numba does not offer.

The routines are SciPy's, called by name so that kernels can be cached. Matrices are C-ordered
float64, so to Fortran a lower triangle is an upper one.
"""

from typing import Any

import llvmlite.binding
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import get_cython_function_address, intrinsic

from eddybook.kernels.jit import kernel

BLOCK = 32  # rows of a triangle that are inverted at once; dpotri takes so many that it is slow
PLAIN, UPPER, LEFT, RIGHT = map(ord, "NULR")


def _routine(library: str, name: str) -> Any:
    """A function of one tuple: arrays go as their addresses, and numbers by reference."""
    address = get_cython_function_address(f"scipy.linalg.cython_{library}", name)
    llvmlite.binding.add_symbol(f"eddybook_{name}", address)

    @intrinsic
    def call(_: Any, arguments: Any) -> Any:
        def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
            pointers = []
            for kind, value in zip(arguments, cgutils.unpack_tuple(builder, args[0]), strict=True):
                if isinstance(kind, types.Array):
                    pointer = context.make_array(kind)(context, builder, value).data
                else:  # a letter is the first byte of its integer
                    to = types.int32 if isinstance(kind, types.Integer) else kind
                    value = context.cast(builder, value, kind, to)
                    pointer = cgutils.alloca_once_value(builder, value)
                pointers.append(builder.bitcast(pointer, cgutils.voidptr_t))
            kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t] * len(pointers))
            function = cgutils.get_or_insert_function(builder.module, kind, f"eddybook_{name}")
            builder.call(function, pointers)

        return types.void(arguments), generate

    return call


_potrf = _routine("lapack", "dpotrf")
_trmm = _routine("blas", "dtrmm")
_trtri = _routine("lapack", "dtrtri")
_lauum = _routine("lapack", "dlauum")


@kernel
def factorise(matrix: np.ndarray) -> bool:
    """Put the Cholesky factor in the lower triangle; return whether there is one."""
    failure = np.zeros(1, np.int32)
    _potrf((UPPER, len(matrix), matrix, len(matrix), failure))
    return failure[0] == 0


@kernel
def invert_factorised(matrix: np.ndarray) -> None:
    """Replace that factor by the lower triangle of the inverse."""
    size, failure = len(matrix), np.zeros(1, np.int32)
    for top in range(0, size, BLOCK):
        height, rows, corner = min(BLOCK, size - top), matrix[top:], matrix[top:, top:]
        _trtri((UPPER, PLAIN, height, corner, size, failure))
        _trmm((LEFT, UPPER, PLAIN, PLAIN, top, height, 1.0, matrix, size, rows, size))
        _trmm((RIGHT, UPPER, PLAIN, PLAIN, top, height, -1.0, corner, size, rows, size))
    _lauum((UPPER, size, matrix, size, failure))
