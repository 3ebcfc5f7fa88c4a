"""What would clean more of a part."""

from collections import Counter
from typing import Any

from ...model.plan import Plan
from ...settings import Settings
from .reasons import Cure, reason_for

_MORE_PATIENCE = 3  # times


def cured_values(cure: Cure, settings: Settings) -> dict[str, Any]:
    """The settings to change; none if this cure has nothing more to give."""
    if not settings.robot:
        return {}
    if cure is Cure.PLACEMENT:
        return {} if settings.placement.mode == "auto" else {"placement.mode": "auto"}
    if settings.strategy != "viewpoints" or cure is Cure.SET_UP:
        return {}
    most = dict(settings.declared())["motion.patience"].high
    patience = min(_MORE_PATIENCE * settings.motion.patience, most)
    helps = settings.motion.mode == "flow" and patience > settings.motion.patience
    return {"motion.patience": patience} if helps else {}


def cures_for(label: str, settings: Settings) -> list[Cure]:
    return [cure for cure in reason_for(label).cures if cured_values(cure, settings)]


def cures_by_area(plan: Plan) -> list[tuple[Cure, float]]:
    """Each cure with the missed area for which it is the likeliest, the largest first."""
    areas: Counter[Cure] = Counter()
    for problem in plan.findings.problems:
        areas.update(dict.fromkeys(cures_for(problem.reason, plan.settings)[:1], problem.area))
    return list(areas.most_common())
