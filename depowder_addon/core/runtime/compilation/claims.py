"""A claim tells other processes that this one is doing something. It ends with the process."""

import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import IO

_RETRY_EVERY = 0.05  # seconds


def claim(path: Path, patience: float = 0.0) -> IO[bytes] | None:
    """An open file to close when the work is done. None if another process holds on for `patience` seconds.

    Claims only spare double work. Where a folder can't have them, each succeeds or fails at once.
    """
    deadline = time.monotonic() + patience
    try:
        file = path.open("ab")
    except OSError:
        return None
    while not _lock(file):
        if time.monotonic() >= deadline:
            file.close()
            return None
        time.sleep(_RETRY_EVERY)
    return file


def _lock(file: IO[bytes]) -> bool:
    with suppress(OSError):  # a file system without locks
        try:
            if sys.platform == "win32":
                import msvcrt

                msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            return False
    return True
