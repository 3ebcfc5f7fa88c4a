"""Inner loops compiled by numba, cached on disk, and run on all cores."""

import hashlib
import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.types.misc import unliteral

from .progress import Progress
from .user_cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Result = TypeVar("Result")

COMPILING = "Compiling (first run only)"


def kernel(function: Function) -> Function:
    """Compile on first use. The kernel releases the GIL; its Python source stays at `.py_func`."""
    return _compile(function, cached=True)


def inner(function: Function) -> Function:
    """A kernel that only kernels call. It is cached as part of its callers, and compiles faster."""
    return _compile(function, cached=False, no_cpython_wrapper=True)


def leaf(function: Function) -> Function:
    """An `inner` kernel that allocates nothing and returns no array.

    It is compiled into its callers, and without reference counts. Passing and counting every array in
    a tuple at every call would cost more than most such kernels do, and threads would fight over the counts.
    """
    return _compile(function, cached=False, no_cpython_wrapper=True, _nrt=False, forceinline=True)


def _compile(function: Function, cached: bool, **options: bool) -> Function:
    # numba reads this setting while it decorates; other users of numba in Blender keep theirs.
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _module_cache(function.__module__)
    try:
        compiler = numba.njit(cache=cached, nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)
        compiled = compiler(function)
    finally:
        numba.config.CACHE_DIR = theirs
    if numba.extending.is_jitted(compiled):
        _ignore_constants(compiled)
    return cast(Function, compiled)


def _ignore_constants(compiled: Any) -> None:
    """numba would compile a callee, and all that it calls, again for each constant that it is passed."""
    template = compiled.get_call_template
    compiled.get_call_template = lambda types, named: template(tuple(map(unliteral, types)), named)


@cache
def _module_cache(name: str) -> str:
    """A folder for this module's name, its source and this file's, and that of the kernels that it imports.

    numba's own cache misses a change in a callee, and breaks when one file is imported under two names.
    """
    module = sys.modules[name]
    digest = hashlib.sha256(Path(module.__file__ or "").read_bytes() + name.encode())
    digest.update(Path(__file__).read_bytes())
    callees = {value.__module__ for value in vars(module).values() if numba.extending.is_jitted(value)}
    for callee in sorted(callees - {name}):
        digest.update(_module_cache(callee).encode())
    return str(_compiled_root() / digest.hexdigest()[:16])


@cache
def _compiled_root() -> Path:
    return cache_folder("compiled")


@contextmanager
def announcing_compilation(progress: Progress) -> Iterator[None]:
    """Report the `COMPILING` stage once, if a kernel turns out not to be cached."""

    class Announcer(event.Listener):
        announced = False

        def on_start(self, _: object) -> None:
            if not self.announced:
                self.announced = True
                progress(COMPILING, 0.0)

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        yield


def core_count() -> int:
    """The cores that this process may use. `DEPOWDER_THREADS` sets it."""
    if (chosen := os.environ.get("DEPOWDER_THREADS", "")).isdecimal():
        return max(int(chosen), 1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_parallel(work: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
    """`work` on each item, in order. Only time spent in kernels overlaps.

    The caller works too, and waits for no thread that has not begun, so `work` may call this again.
    """
    items = list(items)
    if len(items) < 2 or (cores := core_count()) == 1:
        return [work(item) for item in items]
    waiting, results = enumerate(items), {}

    def take_items() -> None:
        try:
            for place, item in waiting:
                results[place] = work(item)
        finally:
            deque(waiting, maxlen=0)  # after a failure, no thread begins another

    threads = [_pool(os.getpid(), cores - 1).submit(take_items) for _ in range(min(cores, len(items)) - 1)]
    try:
        take_items()
    finally:
        for thread in threads:
            if not thread.cancel():
                thread.result()
    return [results[place] for place in range(len(items))]


@cache
def _pool(process: int, size: int) -> ThreadPoolExecutor:
    """Starting a thread takes as long as many a kernel. A forked process must start its own."""
    return ThreadPoolExecutor(size)


def slices(count: int, size: int) -> list[slice]:
    """Pieces of `range(count)` for `in_parallel`. They don't depend on the machine, so plans don't."""
    return [slice(start, min(start + size, count)) for start in range(0, max(count, 1), size)]
