"""What `check` prints."""

import json
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..core.batch.finding import find_files
from ..core.design.check import DesignCheck, check_design
from ..core.inputs.parts import EXTENSIONS, Contents, read_contents
from ..core.inputs.preparation import place_model
from ..core.model.findings import Problem, describe_figure
from ..core.model.part import Part
from ..core.outputs.review.verdicts import check_figures, verdict_text
from ..core.runtime.compiled import announcing_compilation
from ..core.runtime.errors import InputError
from ..core.settings import Settings
from .planning import compilation_apart
from .progress import StageProgress

AREAS_SHOWN = 5


def check_files(places: Sequence[Path], settings: Settings, as_json: bool) -> bool:
    """True if every part could be read. One that can't does not stop the others."""
    records: list[dict[str, Any]] = []
    settings = settings.changed({"robot": False})  # no arm's reach limits a design's size
    with StageProgress() as bar, announcing_compilation(compilation_apart(bar)):
        for file, part in _parts(places, settings):
            if isinstance(part, InputError):
                print(f"depowder: {part}", file=sys.stderr)
                records.append({"file": str(file), "error": str(part)})
                continue
            check = check_design(part, settings)
            records.append({"file": str(file)} | _record(part, check))
            if not as_json:
                print(_text(part, check), flush=True)
    if as_json:
        print(json.dumps(records, indent=1))
    return not any("error" in record for record in records)


def _parts(places: Sequence[Path], settings: Settings) -> Iterator[tuple[Path, Part | InputError]]:
    for place in places:
        try:
            files = find_files([place], EXTENSIONS).files
        except InputError as error:
            files = []
            yield place, error
        for file in files:
            yield from ((file, part) for part in _parts_in(file, settings))


def _parts_in(file: Path, settings: Settings) -> Iterator[Part | InputError]:
    contents = Contents()
    try:
        contents = read_contents(file)
    except InputError as error:
        yield error
    else:
        if not contents.models and not contents.failed:
            yield InputError(f"{file.name} holds no part that is printed.")
    yield from (InputError(message) for _, message in contents.failed)
    for model in contents.models:
        try:
            yield place_model(model, settings)
        except InputError as error:
            yield error


def _record(part: Part, check: DesignCheck) -> dict[str, Any]:
    return {
        "part": part.name,
        "verdict": check.verdict.value,
        "exposed_pct": check.exposed_pct,
        "hidden_area_m2": check.hidden_area,
        "trapped_volume_m3": check.trapped.volume if check.trapped else 0.0,
        "sealed_cavities": check.trapped.cavities if check.trapped else 0,
        "hidden_areas": [
            {"area_m2": area.area, "point": _in_file(part, area), "reason": area.reason}
            for area in check.areas
        ],
        "notes": part.notes,
    }


def _text(part: Part, check: DesignCheck) -> str:
    lines = [
        f"{part.name}: {verdict_text(check)}",
        *(f"{label:14}  {text}" for label, text in check_figures(check)),
    ]
    for area in check.areas[:AREAS_SHOWN]:
        place = ", ".join(f"{value:z.4g}" for value in _in_file(part, area))
        lines.append(f"{describe_figure('area_m2', area.area)[1]} {area.reason} at ({place})")
    if (more := len(check.areas) - AREAS_SHOWN) > 0:
        lines.append(f"and {more} more, which --json lists")
    return "\n  ".join(lines + [note for note in part.notes if note != verdict_text(check)])


def _in_file(part: Part, area: Problem) -> list[float]:
    """Its place in the file's own coordinates and units, where the designer can find it."""
    return [float(value) for value in np.linalg.solve(part.matrix, (*area.point, 1))[:3].round(9)]
