"""What would clean more of a part."""

from collections import Counter
from typing import Any

from ...model.plan import Plan
from ...settings import Settings
from ...settings.holder import HOLDERS, MOST_SET_UPS
from .reasons import Cure, reason_for

_MORE_PATIENCE = 3  # times


def cured_values(cure: Cure, settings: Settings) -> dict[str, Any]:
    """The settings to change; none if this cure has nothing more to give."""
    holder, placed = settings.holder, settings.placement.mode == "auto"
    if not settings.robot:
        return {}
    if cure is Cure.PLACEMENT:
        on_a_post = (settings.cell.carries, holder.kind, holder.set_ups, holder.pick) == (
            "nozzle",
            "post",
            1,
            False,
        )
        return {"placement.mode": "auto"} if on_a_post and not placed else {}
    if cure is Cure.SET_UP:
        possible = settings.strategy != "polish" and holder.kind in HOLDERS and not placed
        return {"holder.set_ups": holder.set_ups + 1} if possible and holder.set_ups < MOST_SET_UPS else {}
    most = dict(settings.declared())["motion.patience"].high
    patience = min(_MORE_PATIENCE * settings.motion.patience, most)
    flows = settings.strategy == "viewpoints" and settings.motion.mode == "flow"
    return {"motion.patience": patience} if flows and patience > settings.motion.patience else {}


def set_up_count(plan: Plan) -> int:
    return round(plan.findings.figures.get("set_ups", 1))


def is_last(plan: Plan) -> bool:
    """Of a part's set-ups. What an earlier one misses may be a later one's work."""
    return plan.set_up is None or plan.set_up.number == set_up_count(plan)


def cures_for(label: str, plan: Plan) -> list[Cure]:
    tried = {Cure.SET_UP} if set_up_count(plan) < plan.settings.holder.set_ups else set()  # and left out
    offered = reason_for(label).cures if is_last(plan) else ()
    return [cure for cure in offered if cure not in tried and cured_values(cure, plan.settings)]


def cures_by_area(plan: Plan) -> list[tuple[Cure, float]]:
    """Each cure with the missed area for which it is the likeliest, the largest first."""
    areas: Counter[Cure] = Counter()
    for problem in plan.findings.problems:
        areas.update(dict.fromkeys(cures_for(problem.reason, plan)[:1], problem.area))
    return list(areas.most_common())
