"""Many jobs, a few at a time. To whoever waits for it, it is one `Job`."""

import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any

from ..core.runtime.errors import DepowderError
from . import job

_PAUSE = 0.05  # seconds between two looks, while blocking


class Pool:
    """Each task is a `Job`'s arguments. `on_end` gets its number, and its result or its `DepowderError`."""

    def __init__(
        self, tasks: Sequence[tuple[Any, ...]], size: int, on_end: Callable[[int, Any], None]
    ) -> None:
        self.stage, self.fraction, self.remark = "Starting", 0.0, ""
        self._waiting, self._count, self._size, self._on_end = (
            deque(enumerate(tasks)),
            len(tasks),
            size,
            on_end,
        )
        self._running: dict[int, job.Job] = {}
        self._started = time.monotonic()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    def poll(self) -> bool:
        for number, running in list(self._running.items()):
            if running.poll():
                self._on_end(number, _outcome(self._running.pop(number)))
        while self._waiting and len(self._running) < self._size:
            number, task = self._waiting.popleft()
            try:
                self._running[number] = job.Job(*task)
            except DepowderError as error:
                self._on_end(number, error)
        done = self._count - len(self._waiting) - len(self._running)
        self.stage, self.fraction = f"{done} of {self._count} done", done / max(self._count, 1)
        return not self._running

    def result(self) -> None:
        while not self.poll():
            time.sleep(_PAUSE)

    def close(self) -> None:
        self._waiting.clear()
        while self._running:
            self._running.popitem()[1].close()


def _outcome(ended: job.Job) -> Any:
    try:
        return ended.result()
    except DepowderError as error:
        return error
    finally:
        ended.close()
