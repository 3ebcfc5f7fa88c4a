"""What a worker does with one part. Its plan.json is the only record that it is done."""

import os
import pickle
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from ..model.plan import Plan
from ..outputs import plan_folder
from ..outputs.plan_file import read_plan
from ..outputs.report import write_report
from ..outputs.report.wording import all_notes
from ..runtime.errors import InputError
from ..runtime.progress import Progress
from ..settings import Settings
from .survey import Piece


@dataclass(frozen=True)
class Planned:
    figures: dict[str, float]
    notes: list[str]
    kept: bool  # from an earlier run


def plan_piece(piece: Piece, settings: Settings, folder: Path, threads: int, progress: Progress) -> Planned:
    plan = _earlier_plan(piece, settings, folder)
    kept = plan is not None
    if plan is None:
        os.environ["DEPOWDER_THREADS"] = str(threads)
        plan_folder.set_aside_results(folder)
        plan, *further = _new_plans(piece, settings, progress)
        progress("Writing the plan", 0.0)
        plan_folder.write_results(folder, plan, *further)
    elif not (folder / plan_folder.REPORT).is_file():
        write_report(folder / plan_folder.REPORT, plan)
    return Planned(plan.findings.figures, all_notes(plan), kept)


def _earlier_plan(piece: Piece, settings: Settings, folder: Path) -> Plan | None:
    """The plan in the folder, if it is whole and was made from the same bytes and settings."""
    with suppress(InputError):
        plan = read_plan(folder / plan_folder.PLAN)
        same_files = [source.digest for source in plan.sources] == [source.digest for source in piece.sources]
        if same_files and plan.settings == settings and piece.name in ("", plan.part.name):
            return plan
    return None


def _new_plans(piece: Piece, settings: Settings, progress: Progress) -> list[Plan]:
    from ..planner import plan_source
    from ..runtime.compiled import announcing_compilation

    with announcing_compilation(progress):
        progress("Reading the part", 0.0)
        source = piece.file if piece.model_file is None else pickle.loads(piece.model_file.read_bytes())
        return [replace(plan, sources=piece.sources) for plan in plan_source(source, settings, progress)]
