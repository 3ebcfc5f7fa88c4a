"""The record of a run: one JSON object a line, on disk as it happens, so that a killed run leaves it too."""

import hashlib
import json
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from ..model.trajectory import Trajectory
from ..runtime.errors import InputError

FORMAT = "depowder-run"
VERSION = 2  # version 1 lacks `speed_scaling`, `slowed` and the controller's messages


def motion_digest(trajectory: Trajectory) -> str:
    rows = np.column_stack([trajectory.time, trajectory.joints, trajectory.valve, trajectory.contact])
    return hashlib.sha256(rows.astype("<f8").tobytes()).hexdigest()


class RunLog:
    def __init__(self, folder: Path, head: dict[str, Any]) -> None:
        now = datetime.now(UTC)
        self.path = folder / f"{now:%Y-%m-%dT%H-%M-%S.%fZ}.jsonl"
        self.failed = False
        try:
            folder.mkdir(parents=True, exist_ok=True)
            self._file = self.path.open("xb", buffering=0)
        except OSError as error:
            raise InputError(
                f"Can't keep a log in {folder}: {error.strerror}. Choose another folder."
            ) from error
        self.write({"format": FORMAT, "version": VERSION, "began": now.isoformat(timespec="seconds")} | head)

    def write(self, entry: dict[str, Any]) -> None:
        """A full disk must not get in the way of stopping the arm."""
        try:
            self._file.write(json.dumps(entry, separators=(",", ":")).encode() + b"\n")
        except OSError:
            self.failed = True

    def close(self) -> None:
        with suppress(OSError):
            self._file.close()


def resume_time(folder: Path, digest: str, host: str, dry_run: bool) -> float:
    """Where in the plan its latest run on this robot broke off. A live run takes no notice of dry ones."""
    wanted = {"format": FORMAT, "motion": digest, "host": host}
    for path in sorted(folder.glob("*.jsonl"), reverse=True):
        with suppress(OSError), path.open("rb") as file:
            head = _entry(file.readline())
            if any(head.get(key) != wanted[key] for key in wanted) or (head.get("dry_run") and not dry_run):
                continue
            if head.get("version") not in range(1, VERSION + 1):
                continue
            entries = [head, *map(_entry, file)]
            times = [entry["plan_time"] for entry in entries if type(entry.get("plan_time")) in (int, float)]
            if times and times[-1] > 0 and entries[-1].get("ending") != "finished":
                return float(times[-1])
            break
    kind = "run" if dry_run else "live run"
    raise InputError(
        f"There is nothing to resume: {folder} holds no unfinished {kind} of this plan "
        f"on {host}. Send it from its start."
    )


def _entry(line: bytes) -> dict[str, Any]:
    """The last line of a killed run may be cut short."""
    try:
        entry = json.loads(line)
    except ValueError:
        return {}
    return entry if isinstance(entry, dict) else {}
