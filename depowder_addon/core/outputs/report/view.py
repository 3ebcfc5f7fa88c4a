"""The 3D view: its canvas, its controls and legend, and the data that viewer.js draws."""

import json
from typing import Any

import numpy as np

from ...model.findings import Layer
from ...model.plan import Plan
from ...runtime.arrays import Ints
from ..plan_file.packing import pack
from ..review import drawings, palette
from ..review.bodies import cabinet_edges
from ..review.colouring import LegendEntry, colour_plan, outcome_layer
from ..review.powder import clean_times
from ..review.reasons import reason_for
from ..review.spots import spot_of_faces
from . import view_data
from .markup import Markup, tag
from .sections import PROBLEMS_LISTED
from .thinning import thinned

MOST_FACES = 150_000
STEEL, BRASS = palette.from_hex("#b4bec8"), palette.from_hex("#a07838")


def view(plan: Plan) -> Markup:
    findings = plan.findings
    mesh, originals = thinned(plan.part.mesh, MOST_FACES)
    colourings, outcome = colour_plan(plan), outcome_layer(plan)
    first = list(colourings).index(outcome.name) if outcome else 0
    drawn = drawings.all_drawings(plan)
    data = {
        "part": view_data.solid(mesh) | {"colour": palette.PALE},
        "bounds": plan.part.mesh.bounds.tolist(),
        "standoff": plan.toolpath.standoff,
        "layers": [view_data.face_colours(colouring.colours[originals]) for colouring in colourings.values()],
        "drawings": [view_data.lines(drawing) for drawing in drawn],
        "moving": [
            view_data.moving_line(curves, palette.GREEN)
            for curves in findings.curves
            if curves.times is not None and curves.lines
        ],
        "cabinet": _cabinet(plan),
        "bodies": _bodies(plan),
        "problems": [
            [item.point.tolist(), item.normal.tolist()] for item in findings.problems[:PROBLEMS_LISTED]
        ],
        "spots": outcome and _spots(plan, outcome, originals),
        "outcome": first,
        "powder": _powder(plan, originals),
        "motion": plan.cell and plan.trajectory and view_data.motion(plan.cell, plan.trajectory),
    }
    layers = [
        tag("label", tag("input", type="radio", name="layer", value=index, checked=index == first), name)
        for index, name in enumerate(colourings)
    ]
    legends = [_legend(index, each.legend, index == first) for index, each in enumerate(colourings.values())]
    controls = tag(
        "form",
        bool(layers)
        and tag("fieldset", tag("legend", "Colour by"), tag("div", *layers, class_="tabs"), *legends),
        tag("fieldset", tag("legend", "Show"), *_switches(plan, drawn)),
        len(mesh.faces) < len(plan.part.mesh.faces)
        and tag(
            "p", f"Drawn with {len(mesh.faces):,} of {len(plan.part.mesh.faces):,} triangles.", class_="quiet"
        ),
        id="controls",
        autocomplete="off",
    )
    text = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    stored = tag("script", Markup(text), type="application/json", id="data")
    return tag("section", _stage(plan), controls, stored, id="view")


def _stage(plan: Plan) -> Markup:
    player = plan.trajectory and tag(
        "div",
        tag("button", "Play", id="play"),
        tag(
            "input",
            type="range",
            id="time",
            max=plan.trajectory.duration,
            step="any",
            value=0,
            aria_label="Time",
        ),
        tag("output", "0.0 s", id="clock"),
        id="player",
    )
    return tag(
        "div",
        tag("canvas", tabindex=0, aria_label=f"{plan.part.name} in 3D. The arrow keys turn it."),
        tag("div", id="pins"),
        tag("p", "The 3D view needs JavaScript.", id="message"),
        tag("span", "Drag to turn · Shift-drag to move · Scroll to zoom", id="hint", class_="quiet"),
        tag("button", "Reset view", id="reset"),
        player,
        id="stage",
    )


def _cabinet(plan: Plan) -> dict[str, Any] | None:
    if plan.cell is None or plan.cell.cabinet is None:
        return None
    return view_data.lines(drawings.Drawing("Cabinet", palette.GREY, tuple(cabinet_edges(plan.cell.cabinet))))


def _spots(plan: Plan, outcome: Layer, faces: Ints) -> dict[str, Any]:
    """Each face's missed area, and for each listed problem its area and its colour."""
    listed = plan.findings.problems[:PROBLEMS_LISTED]
    spots, numbers = spot_of_faces(plan.part.mesh, outcome, listed)
    colours = [reason_for(problem.reason).colour for problem in listed]
    return {"faces": pack(spots[faces].astype(np.int32)), "numbers": numbers, "colours": colours}


def _powder(plan: Plan, faces: Ints) -> dict[str, Any] | None:
    times = clean_times(plan)
    return (
        None
        if times is None
        else {"times": pack(times[faces].round(1).astype(np.float32)), "colour": palette.POWDER}
    )


def _bodies(plan: Plan) -> list[dict[str, Any]]:
    bodies = [
        view_data.body(surface.mesh, palette.SKY, None, f"surface{index}")
        for index, surface in enumerate(plan.findings.surfaces)
    ]
    if (cell := plan.cell) is not None:
        fixtures = [(cell.holder, None), *((body, 0) for body in cell.obstacles)]
        bodies += [
            view_data.body(body.mesh, palette.GREY, frame, "fixtures") for body, frame in fixtures if body
        ]
        bodies += [
            view_data.body(link.mesh, STEEL, frame, "arm") for frame, link in enumerate(cell.arm.links)
        ]
        tools = [body.mesh.transformed(cell.tool_mount) for body in (cell.tool.body, cell.tool.pad) if body]
        bodies += [view_data.body(mesh, BRASS, cell.tool_frame, "arm") for mesh in tools]
    return bodies


def _switches(plan: Plan, drawn: list[drawings.Drawing]) -> list[Markup]:
    # Where there is an answer to show, the method's lines wait to be asked for. Elsewhere the first, and
    # those with arrows, show the work itself.
    method = plan.trajectory is None or outcome_layer(plan) is None
    switches = [
        _switch(f"drawing{k}", item.name, method and (k == 0 or item.arrows), (item.colour,))
        for k, item in enumerate(drawn)
    ]
    for index, surface in enumerate(plan.findings.surfaces):
        switches.append(_switch(f"surface{index}", surface.name, False, (palette.SKY,)))
    if plan.findings.problems:
        switches.append(_switch("pins", "Missed areas, through the part", True))
    if plan.cell is not None and (plan.cell.holder or plan.cell.obstacles):
        switches.append(_switch("fixtures", "Holder and obstacles", True))
    if plan.trajectory is not None:
        switches.append(_switch("arm", "Arm and tool", False))
    return switches


def _switch(name: str, label: str, on: bool, colours: tuple[palette.Colour, ...] = ()) -> Markup:
    box = tag("input", type="checkbox", name=name, checked=on)
    return tag("label", box, tag("span", label), _swatch(colours, "line") if colours else None)


def _legend(index: int, entries: tuple[LegendEntry, ...], shown: bool) -> Markup:
    items = (
        tag(
            "li",
            _swatch(entry.colours),
            tag("span", entry.label),
            entry.share is not None and _share(entry.share),
        )
        for entry in entries
    )
    return tag("ul", *items, class_="legend", data_layer=index, hidden=not shown)


def _share(share: float) -> Markup:
    return tag("b", "< 0.1 %" if share < 0.0005 else f"{share * 100:.1f} %")


def _swatch(colours: tuple[palette.Colour, ...], shape: str = "patch") -> Markup:
    edges = np.linspace(0, 1, len(colours) + 1)
    stops = (
        f"{palette.to_hex(colour)} {edges[k]:.0%} {edges[k + 1]:.0%}" for k, colour in enumerate(colours)
    )
    return tag("i", class_=shape, style=f"background:linear-gradient(90deg,{','.join(stops)})")
