"""The one way in which kernels are compiled."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
_DIGEST = hashlib.sha256(_SOURCES).hexdigest()[:10]


def _compile(function: Callable[..., Any], **options: Any) -> Any:
    # Numba's disk cache misses a change to a callee in another file. It names its entries by
    # __qualname__, so a digest of all the kernels there keeps stale machine code out.
    function.__qualname__ += f"_{_DIGEST}"
    return numba.njit(function, cache=True, nogil=True, error_model="numpy", **options)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function, cached on disk and free to run in threads."""
    return _compile(function, fastmath={"contract"})


def borrowing_kernel(function: Callable[..., Any]) -> Any:
    """Like `kernel`, for one that makes no arrays, and so need not count references to any."""
    return _compile(function, fastmath={"contract"}, _nrt=False)


def reducing_kernel(function: Callable[..., Any]) -> Any:
    """Like `kernel`, but sums may be reordered, which lets them use vector instructions."""
    return _compile(function, fastmath={"contract", "reassoc"})


def inlined(function: Callable[..., Any]) -> Any:
    """Compile a helper into its callers, so that constant arguments cost nothing."""
    return numba.njit(
        function,
        forceinline=True,
        error_model="numpy",
        fastmath={"contract"},
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
    )
