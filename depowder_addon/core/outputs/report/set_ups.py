"""How to mount the part, in a picture and a sentence for each set-up."""

import base64
from collections.abc import Sequence

from ...model.plan import Plan
from ..review.cures import set_up_count
from ..review.mounting_picture import mounting_picture, png
from .markup import Markup, tag
from .wording import set_up_result

_PICTURE = 300  # pixels


def set_up_section(plan: Plan, set_ups: Sequence[Plan], linked: bool) -> Markup | None:
    if plan.set_up is None:
        return None
    cards = (_card(each, plan.set_up.number, linked) for each in set_ups)
    return tag("section", tag("h2", "How to mount it"), tag("div", *cards, class_="set-ups"), id="set-ups")


def _card(plan: Plan, shown: int, linked: bool) -> Markup:
    assert plan.set_up is not None
    number, count = plan.set_up.number, set_up_count(plan)
    title: object = f"Set-up {number} of {count}" + ", shown above" * (number == shown)
    if linked and number != shown:
        title = tag("a", title, href="../" * (shown > 1) + f"set-up-{number}/" * (number > 1) + "report.html")
    picture = base64.b64encode(png(mounting_picture(plan, _PICTURE))).decode()
    prints = ", ".join(body.name for body in plan.prints)
    words = tag(
        "div",
        count > 1 and tag("h3", title),
        tag("p", plan.set_up.instruction),
        count > 1 and tag("p", f"{set_up_result(plan)}.", class_="quiet"),
        tag("p", f"To print: {prints}.", class_="quiet") if prints else None,
    )
    return tag(
        "article", tag("img", src=f"data:image/png;base64,{picture}", alt="The part on its holder"), words
    )
