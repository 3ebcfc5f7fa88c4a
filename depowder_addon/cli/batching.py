"""What `batch` prints while it runs, and when it is done."""

import sys
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from ..core.batch.entry import Entry
from ..core.batch.finding import find_files
from ..core.batch.listing import INDEX, TABLE
from ..core.batch.running import Batch, default_jobs
from ..core.inputs import parts
from ..core.outputs.plan_folder import PLAN, PREVIEW, REPORT, SCENE
from ..core.outputs.report.wording import described_figures
from ..core.runtime.compilation.ahead import compiling_ahead
from ..core.settings import Settings
from .planning import compilation_apart
from .progress import StageProgress

_MOST_LISTED = 50


def plan_batch(
    places: Sequence[Path], settings: Settings, out: Path, jobs: int | None, time_limit: float
) -> bool:
    """True if every part has a plan."""
    files, passed_over = find_files(places, _extensions(settings), partial(_is_result, out.resolve()))
    try:
        with StageProgress() as bar, compiling_ahead(compilation_apart(bar), settings.values()) as progress:
            batch = Batch(
                settings,
                out,
                jobs or default_jobs(),
                time_limit,
                progress,
                on_end=lambda entry: bar.say(_line(entry)),
            )
            entries = batch.run(files, passed_over)
    except KeyboardInterrupt:
        print("The finished plans are kept. Run the same command to go on.", file=sys.stderr)
        raise
    print(_summary(entries, out))
    return {entry.status for entry in entries} - {"passed over"} == {"planned"}


def _is_result(out: Path, path: Path) -> bool:
    """The results may lie among the parts, and the table would pass for a scan."""
    folder = path.parent.resolve()
    if path.name in (INDEX, TABLE):
        return folder == out
    return path.name in (PLAN, REPORT, SCENE, PREVIEW) and out in folder.parents


def _extensions(settings: Settings) -> Sequence[str]:
    if settings.strategy == "polish":
        from ..core.inputs import scans

        return list(dict.fromkeys(scans.EXTENSIONS + parts.EXTENSIONS))
    return parts.EXTENSIONS


def _line(entry: Entry) -> str:
    if entry.same_as:
        detail = f"same as {entry.same_as}"
    elif entry.status == "failed":
        detail = entry.message
    else:
        detail = ", ".join(f"{label.lower()} {text}" for label, text in described_figures(entry.figures)[:2])
    return f"{'kept' if entry.kept else entry.status:8}{entry.name}: {detail}"


def _place(entry: Entry) -> str:
    return str(entry.file) if entry.file.name.endswith(entry.name) else f"{entry.name} ({entry.file})"


def _plate_lines(entries: Sequence[Entry]) -> list[str]:
    plates = defaultdict(list)
    for entry in entries:
        if entry.plate:
            plates[f"{entry.file.name}, plate {entry.plate}"].append(entry.name)
    return ["Plates"] * bool(plates) + [f"  {plate}: {', '.join(plates[plate])}" for plate in sorted(plates)]


def _summary(entries: Sequence[Entry], out: Path) -> str:
    skipped = [entry for entry in entries if entry.status == "passed over"]
    entries = [entry for entry in entries if entry.status != "passed over"]
    failed = [entry for entry in entries if entry.status != "planned"]
    lines = [f"Planned {len(entries) - len(failed)} of {len(entries)}"]
    if twins := sum(bool(entry.same_as) and entry.status == "planned" for entry in entries):
        lines.append(f"  {twins} with the plan of an identical part")
    if kept := sum(entry.kept and not entry.same_as for entry in entries):
        lines.append(f"  {kept} kept from an earlier run")
    lines += _plate_lines(entries)
    if skipped:
        lines += ["Passed over", *(f"  {_place(entry)}: {entry.message}" for entry in skipped[:_MOST_LISTED])]
        lines += [f"  and {len(skipped) - _MOST_LISTED:,} more, in {TABLE}"] * (len(skipped) > _MOST_LISTED)
    if failed:
        lines += ["Failed", *(f"  {entry.name}: {entry.message}" for entry in failed)]
    return "\n".join([*lines, "Written", f"  {out / INDEX}", f"  {out / TABLE}"])
