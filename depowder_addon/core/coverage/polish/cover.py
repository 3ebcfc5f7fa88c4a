"""The strategy's flow: regions, surfaces, ribbons and their order."""

import numpy as np

from ...model.findings import Findings
from ...model.part import Part
from ...model.toolpath import Reach, Stroke, ToolPath
from ...runtime.errors import InputError, PlanningError
from ...runtime.progress import Progress
from ...settings import Settings
from .assessment import assess, trace_strokes
from .contact import Pad
from .ground import map_ground
from .joining import join_regions, region_strokes
from .no_room import explain_no_room
from .presentation import describe_path, describe_survey
from .surface.patches import Survey, survey_part
from .trimming import lay_tracks
from .workspace import map_workspaces


def cover(part: Part, settings: Settings, reach: Reach, progress: Progress) -> tuple[ToolPath, Findings]:
    """Motion leaves out what the arm can't reach, so `reach` does not shape the strokes."""
    toolpath, findings = cover_survey(part, survey_part(part, settings.polish, progress), settings, progress)
    if settings.robot:
        return toolpath, findings
    # With no motion to be assessed later, the strokes stand in for it.
    return toolpath, assess(part, settings, toolpath, trace_strokes(toolpath.strokes), reach) + findings


def cover_survey(
    part: Part, survey: Survey, settings: Settings, progress: Progress
) -> tuple[ToolPath, Findings]:
    pad, rng = Pad.of(settings), np.random.default_rng(settings.seed)
    if not survey.patches:
        raise InputError(
            f"{part.name} is too sparse or too rough: no region of it has enough points to fit a surface to. "
            "Scan it more densely, or set a smaller polish.region_radius."
        )
    spaces = map_workspaces(part, survey, settings)
    if not spaces:
        raise InputError("Every region is switched off. Switch one on, in polish.regions.")

    strokes: dict[int, list[Stroke]] = {}
    for done, space in enumerate(spaces):
        progress("Laying ribbons", done / len(spaces))
        if not (space.free >= 0).any():
            continue
        siblings = [other.patch for other in spaces[:done] if other.sheet == space.sheet]
        laid = [stroke for patch in siblings for stroke in strokes.get(patch.number, ())]
        if tracks := lay_tracks(space, pad, map_ground(part, space, pad, siblings, laid)):
            strokes[space.patch.number] = region_strokes(space, pad, tracks, rng)
    if not strokes:
        raise PlanningError(explain_no_room(part, survey, settings, spaces))
    ordered = tuple(join_regions(list(strokes.values()), rng))
    toolpath = ToolPath(strokes=ordered, lead=settings.polish.gate_height, ordered=True)
    return toolpath, describe_survey(survey) + describe_path(toolpath, spaces, strokes, pad)
