"""Inner loops compiled by numba, cached on disk, and run on all cores."""

import hashlib
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from .compilation.ahead import COMPILING as COMPILING
from .machine import core_count
from .progress import Progress
from .user_cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Result = TypeVar("Result")

# `compilation` reaches into numba, so it is used only with the release that it was tested with.
# pyproject.toml asks for that one, but in Blender another extension may bring its own.
KNOWN_NUMBA = "0.68."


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


def simd(function: Function) -> Function:
    """A `leaf` whose sums may be taken in any order, so that its loops can work on many numbers at once."""
    loose = {"reassoc", "contract", "nsz", "arcp"}
    return _compile(
        function, cached=False, no_cpython_wrapper=True, _nrt=False, forceinline=True, fastmath=loose
    )


def _compile(function: Function, cached: bool, **options: Any) -> Function:
    options |= {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    if numba.config.DISABLE_JIT or not numba.__version__.startswith(KNOWN_NUMBA):
        return cast(Function, _compile_plainly(function, cached, options))
    from .compilation import pipeline, store

    dispatcher = pipeline.make_dispatcher(function, cached, options)
    if cached:
        store.attach_store(dispatcher)
    return cast(Function, dispatcher)


def _compile_plainly(function: Function, cached: bool, options: dict[str, Any]) -> Any:
    """With numba's own compiler and cache: slower to start, and blind to shipped kernels."""
    # numba reads this setting while it decorates; other users of numba in Blender keep theirs.
    theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _plain_cache()
    try:
        return numba.njit(cache=cached, **options)(function)
    finally:
        numba.config.CACHE_DIR = theirs


@cache
def _plain_cache() -> str:
    """One for each name and state of the core, for numba misses a change in a callee."""
    digest = hashlib.sha256(__name__.encode())
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(path.read_bytes())
    return str(cache_folder("compiled") / digest.hexdigest()[:16])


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
