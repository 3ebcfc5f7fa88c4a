"""The parent's side of a job. The two sides talk through files, so neither needs a thread or can block."""

import json
import os
import pickle
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..core.runtime.errors import DepowderError
from ..core.runtime.launcher import child_command, child_environment
from . import child
from .wheels import replaced_wheels


class Job:
    """Calls `function(*arguments, progress)` in a child process. Close it when it is no longer needed."""

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self.stage, self.fraction, self.remark = "Starting", 0.0, ""
        self._started, self._read = time.monotonic(), 0
        self._folder = Path(tempfile.mkdtemp(prefix="depowder-job-"))
        try:
            (self._folder / child.ORDER).write_bytes(pickle.dumps((function, arguments)))
            (self._folder / child.PROGRESS).touch()
            with (self._folder / child.LOG).open("wb") as log:
                self.process = subprocess.Popen(
                    child_command(child.__name__, str(self._folder), str(os.getpid())),
                    env=child_environment(),
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                )
        except OSError as error:
            shutil.rmtree(self._folder, ignore_errors=True)
            raise DepowderError(f"Can't start a child process: {error}. Free some disk or memory.") from error

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    def poll(self) -> bool:
        """Bring `stage` and `fraction` up to date, and say whether the child has ended."""
        ended = self.process.poll() is not None
        with suppress(OSError), (self._folder / child.PROGRESS).open("rb") as progress:
            progress.seek(self._read)
            *lines, _ = progress.read().split(b"\n")
            self._read += sum(len(line) + 1 for line in lines)
            for stage, fraction in map(json.loads, lines):
                if fraction == child.REMARK:
                    self.remark = stage
                else:
                    self.stage, self.fraction = stage, fraction
        return ended

    def result(self) -> Any:
        """Wait for what the function returned. Its error, or the child's death, is a `DepowderError`."""
        code = self.process.wait()
        self.poll()
        answer = self._folder / child.ANSWER
        if code == 0 and answer.exists():
            value = pickle.loads(answer.read_bytes())
            if isinstance(value, DepowderError):
                raise value
            return value
        log = ""
        with suppress(OSError):
            log = (self._folder / child.LOG).read_text("utf-8", "replace").strip()
        print(log)
        cause = f"was killed (signal {-code})" if code < 0 else f"failed with code {code}"
        advice = (
            f"{log.splitlines()[-1]} (the system console has the details)."
            if log and code > 0
            else "If memory ran out, use a coarser mesh."
        )
        advice = f"{advice} {replaced_wheels()}".strip()
        raise DepowderError(f"The background job {cause} during “{self.stage}”. {advice}")

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        shutil.rmtree(self._folder, ignore_errors=True)
