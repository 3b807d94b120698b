"""Runs a loop as plain Python on small inputs, and compiled on large ones.

Numba takes about half a second to start, and some seconds more the first time, so small inputs never import it.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

COMPILE_FROM_EVENTS = 12_000
OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


@cache
def compiled(kernel: Callable[..., Any]) -> Callable[..., Any]:
    try:
        import numba
    except ImportError:  # It has no build for some computers.
        return kernel
    try:
        return numba.njit(kernel, cache=True, **OPTIONS)
    except RuntimeError:  # No folder to keep the machine code in.
        return numba.njit(kernel, **OPTIONS)


def suited_to(events: int, kernel: Callable[..., Any]) -> Callable[..., Any]:
    return compiled(kernel) if events >= COMPILE_FROM_EVENTS else kernel
