"""The folder that holds one plan's files."""

import os
from pathlib import Path

from ..model.plan import Plan
from ..runtime.errors import InputError
from .plan_file import FILE_NAME as PLAN
from .plan_file import write_plan
from .report import write_report

REPORT = "report.html"
SCENE = "plan.blend"
PREVIEW = "preview.png"
PREVIOUS = "previous"


def set_aside_results(folder: Path) -> bool:
    """Move an earlier run's files to `previous/`, so that they can't pass for this run's. True if any."""
    try:
        if not (folder / PLAN).is_file():
            return False
        (folder / PREVIOUS).mkdir(exist_ok=True)
        for name in (PLAN, REPORT, SCENE, PREVIEW):
            if (folder / name).is_file():
                (folder / name).replace(folder / PREVIOUS / name)
            else:
                (folder / PREVIOUS / name).unlink(missing_ok=True)  # it belongs to a still older plan
    except OSError as error:
        raise _unwritable(folder, error.strerror) from error
    return True


def make_folder(folder: Path) -> None:
    """Find out before planning, not after, that nothing can be written."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except FileExistsError as error:
        raise _unwritable(folder, "It is a file") from error
    except OSError as error:
        raise _unwritable(folder, error.strerror) from error
    if not os.access(folder, os.W_OK):
        raise _unwritable(folder, "Permission denied")


def write_results(folder: Path, plan: Plan) -> list[Path]:
    write_plan(folder / PLAN, plan)
    write_report(folder / REPORT, plan)
    return [folder / PLAN, folder / REPORT]


def _unwritable(folder: Path, reason: str | None) -> InputError:
    return InputError(f"Can't write in {folder}: {reason}. Choose another folder.")
