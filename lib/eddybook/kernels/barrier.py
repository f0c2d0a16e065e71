"""A meeting point for threads that are inside one kernel, too often to go through Python."""

import sys
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from eddybook.kernels.jit import borrowing_kernel


def new_turns(threads: int) -> np.ndarray:
    """Counts [thread, 0] of the barriers that each has reached, a cache line or two apart."""
    return np.zeros((threads, 16), np.int64)


def abandon(turns: np.ndarray) -> None:
    """Let every thread pass every barrier, so that all of them finish."""
    turns[:, 1] = 1


def _address(context: Any, builder: Any, kind: Any, turns: Any, thread: Any) -> Any:
    array = context.make_array(kind)(context, builder, turns)
    return cgutils.get_item_pointer(context, builder, kind, array, [thread, thread.type(0)])


@intrinsic
def _read(_: Any, turns: Any, thread: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        return builder.load_atomic(_address(context, builder, turns, *args), "acquire", 8)

    return types.int64(turns, types.intp), generate


@intrinsic
def _publish(_: Any, turns: Any, thread: Any, count: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
        builder.store_atomic(args[2], _address(context, builder, turns, *args[:2]), "release", 8)

    return types.void(turns, types.intp, types.int64), generate


@intrinsic
def _give_way(_: Any) -> Any:
    def generate(context: Any, builder: Any, *_: Any) -> Any:
        name = "SwitchToThread" if sys.platform == "win32" else "sched_yield"
        kind = ir.FunctionType(ir.IntType(32), [])
        builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [])

    return types.void(), generate


@borrowing_kernel
def barrier(turns: np.ndarray, thread: int) -> None:
    """Wait until every thread has got this far. Meanwhile, leave the core to whoever wants it."""
    count = turns[thread, 0] + 1
    _publish(turns, thread, count)
    for other in range(len(turns)):
        while _read(turns, other) < count and not turns[thread, 1]:
            _give_way()
