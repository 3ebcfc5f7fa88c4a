"""A design's check in words."""

from ...design.check import DesignCheck, Verdict
from ...model.findings import describe_figure


def headline(check: DesignCheck) -> str:
    """Short enough for a table."""
    if check.trapped:
        return f"Traps {check.trapped.amount}"
    return "Cleanable" if check.verdict is Verdict.CLEANABLE else f"{_hidden(check)} hidden"


def verdict_text(check: DesignCheck) -> str:
    if check.trapped:
        return check.trapped.warning
    if check.verdict is Verdict.CLEANABLE:
        return "A jet can reach all of it, and it traps no powder."
    return f"No jet can reach {_hidden(check)} of it. It has no sealed cavity."


def check_figures(check: DesignCheck) -> list[tuple[str, str]]:
    return [
        ("Open to a jet", f"{check.exposed_pct:.1f} %"),
        ("Trapped powder", check.trapped.amount if check.trapped else "none"),
    ]


def _hidden(check: DesignCheck) -> str:
    return describe_figure("area_m2", check.hidden_area)[1]
