"""The folder that holds one plan's files."""

import os
import shutil
from pathlib import Path

from ..model.plan import Plan
from ..runtime.errors import InputError
from ..settings.holder import MOST_SET_UPS
from .plan_file import FILE_NAME as PLAN
from .plan_file import write_plan
from .prints import write_prints
from .report import write_report

REPORT = "report.html"
SCENE = "plan.blend"
PREVIEW = "preview.png"
PREVIOUS = "previous"
PRINTS = (
    "part-with-stem.stl",
    "socket.stl",
    "fingertip-1.stl",
    "fingertip-2.stl",
    "coupon.stl",
    "coupon-with-stem.stl",
)


def set_aside_results(folder: Path) -> bool:
    """Move an earlier run's files to `previous/`, so that they can't pass for this run's. True if any."""
    try:
        if not (folder / PLAN).is_file():
            return False
        (folder / PREVIOUS).mkdir(exist_ok=True)
        further = (set_up_folder(folder, number).name for number in range(2, MOST_SET_UPS + 1))
        for name in (PLAN, REPORT, SCENE, PREVIEW, *PRINTS, *further):
            older = folder / PREVIOUS / name  # it belongs to a still older plan
            if older.is_dir():
                shutil.rmtree(older)
            older.unlink(missing_ok=True)
            if (folder / name).exists():
                (folder / name).replace(older)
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


def set_up_folder(folder: Path, number: int) -> Path:
    return folder if number == 1 else folder / f"set-up-{number}"


def write_results(folder: Path, *plans: Plan) -> list[Path]:
    """A part's set-ups in their order. The first plan.json is written last, so that it stands for all."""
    written: list[Path] = []
    for number, plan in reversed(list(enumerate(plans, 1))):
        make_folder(own := set_up_folder(folder, number))
        prints = write_prints(own, plan.prints)
        write_plan(own / PLAN, plan)
        write_report(own / REPORT, plan, plans, linked=True)
        written = [own / PLAN, own / REPORT, *prints, *written]
    return written


def _unwritable(folder: Path, reason: str | None) -> InputError:
    return InputError(f"Can't write in {folder}: {reason}. Choose another folder.")
