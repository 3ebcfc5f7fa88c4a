"""The sweep strategy."""

from dataclasses import dataclass

from .declaration import Section, setting


@dataclass(frozen=True)
class SweepSettings(Section):
    overlap: float = setting(0.1, "Share of the spot's width that neighbouring passes share", low=0, high=0.8)
    exact: bool = setting(False, "Follow the passes exactly; off lets the dose shape the motion from them")
    rim_to_rim: bool = setting(
        True,
        "On a sheet with a few large holes, sweep from rim to rim as the paper does; off gives longer passes",
        advanced=True,
    )
    step: float = setting(
        0.0,
        "The paper's fixed step between passes, in the natural coordinate; 0 spaces them on the surface",
        unit="m",
        low=0,
        high=0.5,
        advanced=True,
    )
