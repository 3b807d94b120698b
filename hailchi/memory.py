"""Hands memory that Python has freed back to the system. Allocators would otherwise hold on to their peak."""

import ctypes
import gc
import sys

import pyarrow as pa

M_ARENA_MAX = -8
# New objects between two searches for garbage. Python's own 700 has it search several times in every click.
GARBAGE_EVERY = 20_000


def keep_memory_returnable() -> None:
    """Each click runs on a new thread, and the heaps that allocators make for threads are never trimmed.

    This must come before the server starts its threads. A server also has to collect its garbage, unlike a command.
    """
    gc.set_threshold(GARBAGE_EVERY)
    pa.set_memory_pool(pa.system_memory_pool())
    _call_glibc("mallopt", M_ARENA_MAX, 1)


def give_back_memory() -> None:
    gc.collect()
    pa.default_memory_pool().release_unused()
    _call_glibc("malloc_trim", 0)


def _call_glibc(name: str, *arguments: int) -> None:
    if sys.platform == "linux" and (function := getattr(ctypes.CDLL(None), name, None)):
        function(*arguments)
