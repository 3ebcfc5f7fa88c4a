"""Processes that run one task after another. One that crashes or overruns is replaced, and the rest go on."""

import ctypes
import multiprocessing
import os
import signal
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from typing import Any, Self, TypeAlias, TypeVar

from ..runtime.errors import DepowderError
from ..runtime.progress import Progress

Key = TypeVar("Key")
Task: TypeAlias = Callable[[Progress], Any]
"""It must pickle, as a `functools.partial` of a module's function does."""

_STARTING = "Starting"
_LONGEST_WAIT = 3600.0  # seconds; `wait` takes no endless time limit


@dataclass(frozen=True)
class Failure:
    """What a task gives in place of a result."""

    message: str


class Workers:
    """Use it in a `with` block. Workers start when needed and keep their imports from task to task."""

    def __init__(self, count: int, time_limit: float, on_stage: Callable[[str], None] | None = None) -> None:
        self._count, self._time_limit, self._on_stage = count, time_limit, on_stage
        self._workers: list[_Worker] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for worker in self._workers:
            worker.stop()

    def run(self, tasks: Mapping[Key, Task]) -> Iterator[tuple[Key, Any]]:
        """Start the tasks in order. Yield each key with its result or `Failure`, as they end."""
        waiting = deque(tasks)
        busy: dict[_Worker, Key] = {}
        while waiting or busy:
            while waiting and len(busy) < self._count:
                worker = (
                    next((worker for worker in self._workers if worker not in busy), None) or self._hire()
                )
                busy[worker] = waiting.popleft()
                worker.begin(tasks[busy[worker]])
            patience = min(worker.began for worker in busy) + self._time_limit - time.monotonic()
            wait([worker.pipe for worker in busy], min(max(patience, 0), _LONGEST_WAIT))
            for worker in list(busy):
                for result in self._results(worker):
                    yield busy.pop(worker), result

    def _hire(self) -> "_Worker":
        self._workers.append(_Worker())
        return self._workers[-1]

    def _results(self, worker: "_Worker") -> list[Any]:
        """The task's result if it has ended, else nothing."""
        try:
            while worker.pipe.poll():
                ended, content = worker.pipe.recv()
                if ended:
                    return [content]
                worker.stage = content
                if self._on_stage is not None:
                    self._on_stage(content)
        except (EOFError, OSError):
            worker.process.join(5)
            code = worker.process.exitcode or 0
            cause = (
                (signal.strsignal(-code) or f"signal {-code}").lower() if code < 0 else f"exit code {code}"
            )
            message = (
                f"Planning crashed ({cause}) during “{worker.stage}”. If memory ran out, use fewer jobs."
            )
        else:
            if time.monotonic() - worker.began < self._time_limit:
                return []
            message = f"Stopped after {self._time_limit:g} s, during “{worker.stage}”. Raise the time-out."
        worker.stop()
        self._workers.remove(worker)
        return [Failure(message)]


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")  # a fork would copy other threads' locks
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=(theirs,), daemon=True)
        self.began, self.stage = 0.0, _STARTING
        with _deaf_to_interrupts():
            self.process.start()
        theirs.close()

    def begin(self, task: Task) -> None:
        self.began, self.stage = time.monotonic(), _STARTING
        with suppress(OSError):  # its death shows when the pipe is read
            self.pipe.send(task)

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


@contextmanager
def _deaf_to_interrupts() -> Iterator[None]:
    """A child inherits this. Ctrl-C reaches the whole group, and only the parent is to act on it."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    _set_console_deaf(True)
    try:
        yield
    finally:
        _set_console_deaf(False)
        signal.signal(signal.SIGINT, handler)


def _set_console_deaf(deaf: bool) -> None:
    """On Windows a child inherits this flag, and not the signal's handler."""
    if sys.platform == "win32":
        ctypes.windll.kernel32.SetConsoleCtrlHandler(None, deaf)


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # if a thread other than the main one started us
    threading.Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            pipe.send((True, _result_of(pipe.recv(), pipe)))


def _result_of(task: Task, pipe: Connection) -> Any:
    told = _STARTING
    lock = threading.Lock()

    def progress(stage: str, fraction: float) -> None:
        nonlocal told
        with lock:
            if stage != told:
                told = stage
                pipe.send((False, stage))

    try:
        return task(progress)
    except DepowderError as error:
        return Failure(str(error))
    except MemoryError:
        return Failure(f"Out of memory during “{told}”. Use fewer jobs, or a coarser mesh.")
    except Exception as error:
        return Failure(f"A fault in Depowder during “{told}”: {error!r}. `depowder plan` shows the details.")


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
