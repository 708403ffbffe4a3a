"""Compile kernels, and spread their work over threads."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar, cast

from effint._support.untyped import Keywords
from effint.errors import InputError

Function = TypeVar("Function", bound=Callable[..., object])
Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
# Division by zero gives Inf, as in NumPy, and nothing calls a kernel from C.
_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
_thread_limit: ContextVar[int | None] = ContextVar("thread_limit", default=None)


def kernel(function: Function) -> Function:
    """Compile with numba, free of the GIL, and cached on disk wherever numba can write.

    A user waits for this on the first run. It is short for a kernel that is handed its buffers and
    only loops over numbers; every NumPy function, slice and allocation in it is compiled too.
    """
    from numba import njit

    options: Keywords = {"nogil": True, **_OPTIONS}
    try:
        return cast(Function, njit(cache=True, **options)(function))
    except RuntimeError:  # numba found no writable folder for its cache
        return cast(Function, njit(**options)(function))


def kernel_part(function: Function) -> Function:
    """Let kernels call a function. It gets no entry from Python, which is slow to compile."""
    from numba.extending import register_jitable

    return cast(Function, register_jitable(**_OPTIONS)(function))


@contextmanager
def limit_threads(count: int | None) -> Iterator[None]:
    """Let work that starts in this thread use so many threads; None changes nothing."""
    token = _thread_limit.set(count)
    try:
        yield
    finally:
        _thread_limit.reset(token)


def thread_count() -> int:
    """The threads to use: what the caller or the environment allows, else the usable cores."""
    if limit := _thread_limit.get():
        return limit
    for name in ("EFFINT_NUM_THREADS", "NUMBA_NUM_THREADS", "OMP_NUM_THREADS"):
        text = os.environ.get(name, "").split(",")[0].strip()
        if text.isdecimal() and int(text) > 0:
            return int(text)
        if text and name == "EFFINT_NUM_THREADS":
            raise InputError(f"{name} is {text!r}; set it to a whole number from 1, or unset it.")
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def map_threads(work: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
    """Apply ``work`` to every item on a pool of threads, and return the outcomes in order.

    Plain threads, unlike numba's own pool, are safe after a fork and under a caller's threads.
    """
    items = list(items)
    threads = min(thread_count(), len(items))
    if threads <= 1:
        return [work(item) for item in items]
    # The pool's own threads start no further pools.
    pool = ThreadPoolExecutor(threads, initializer=_thread_limit.set, initargs=(1,))
    try:
        return list(pool.map(work, items))
    finally:
        pool.shutdown(cancel_futures=True)  # so that Ctrl-C does not wait for the rest
