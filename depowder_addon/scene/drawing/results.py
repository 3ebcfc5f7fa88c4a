"""Write a plan into the scene, in place of the last one. Nothing here knows a strategy."""

from dataclasses import asdict

import numpy as np
from bpy.types import Object, Scene

from ...core.model.cell import Body
from ...core.model.plan import Plan
from ...core.outputs.plan_file import plan_to_json
from ...core.outputs.report.wording import plain_notes, routing_steps, shown_figures
from ...core.outputs.review import drawings, palette
from ...core.outputs.review.colouring import Colouring, colour_plan, outcome_layer
from ...core.outputs.review.cures import cures_for
from ...core.outputs.review.spots import UNLISTED, spot_of_faces
from ..reading.alterations import is_altered
from ..reading.shapes import positions
from ..stored import lookup
from ..stored.summary import Summary
from . import animation, curves, objects, playback, routing_cable, skins, view


def show_plan(scene: Scene, plan: Plan, fingerprint: str, text: str | None = None) -> None:
    """`fingerprint` is of the scene that was planned; `text` is the plan's JSON, if it is at hand."""
    state = scene.depowder
    layer, was_shown = state.layer, {entry.name: entry.shown for entry in state.drawings}
    had_plan, text = lookup.has_plan(scene), text or plan_to_json(plan)
    clear_plan(scene)
    colourings, outcome, problems = colour_plan(plan), outcome_layer(plan), plan.findings.problems
    spots, numbers = (
        spot_of_faces(plan.part.mesh, outcome, problems) if outcome else (None, [UNLISTED] * len(problems))
    )
    colours = {name: colouring.colours for name, colouring in colourings.items()}
    skins.add_skin(scene, "surface", "Coloured part", plan.part.mesh, colours, spots)
    skins.list_problems(state.problems, problems, numbers)
    animation.animate(scene, plan)
    summary = _summarise(plan, colourings)
    state.plan_text, state.fingerprint, state.summary = text, fingerprint, summary.to_json()
    state.version = lookup.VERSION
    first = summary.outcome_layer or next(iter(colourings), lookup.PLAIN)
    state.layer = layer if had_plan and layer in colourings else first
    _add_drawings(scene, plan, was_shown)
    if plan.cell is not None and summary.steps is None:
        show_holder(scene, plan.cell.holder, planned=True)


def clear_plan(scene: Scene) -> None:
    state = scene.depowder
    objects.remove(scene, "surface", "surface spot", "drawing", "viewpoint")
    animation.clear_animation(scene)
    state.drawings.clear()
    state.problems.clear()
    for name in ("plan_text", "fingerprint", "summary", "layer", "problem_index"):
        state.property_unset(name)
    show_scan(scene, True)


def show_layer(scene: Scene) -> None:
    """Colour the part as `scene.depowder.layer` says."""
    layer = scene.depowder.layer
    show_scan(scene, layer == lookup.PLAIN)
    for surface in lookup.generated(scene, "surface"):
        colours = surface.data.color_attributes
        objects.set_shown(surface, layer in colours)
        skins.show_spots(surface, ())
        if layer in colours:
            colours.active_color_name = colours.default_color_name = layer
            surface.data.update()
            view.show_colour_attributes()
    if scene.frame_current > animation.FIRST_FRAME:
        show_powder(scene, False)  # it would cover the colours that were just asked for


def show_powder(scene: Scene, shown: bool) -> None:
    if (powder := scene.depowder.drawings.get(playback.POWDER)) is not None:
        powder.shown = shown


def show_missed(scene: Scene) -> None:
    if layer := lookup.summary_of(scene).outcome_layer:
        scene.depowder.layer = layer


def show_holder(scene: Scene, holder: Body | None, planned: bool = False) -> None:
    """It only reshapes the cell's object, so it is safe between undo steps."""
    mesh = objects.NOTHING if holder is None else holder.mesh
    for item in lookup.generated(scene, "holder"):
        drawn = positions(item.data)
        same = drawn.shape == mesh.vertices.shape and np.allclose(drawn, mesh.vertices, 0, 1e-6)
        if not same and not is_altered(item):
            objects.reshape(item, mesh)
        if item.get("planned", False) != planned:
            item["planned"] = planned


def show_scan(scene: Scene, shown: bool) -> None:
    """Blender draws loose points over all that is near them, so a scan makes way for the plan's colours."""
    part = lookup.part_of(scene)
    if part is not None and (part.type == "POINTCLOUD" or not part.data.polygons):
        for layer in scene.view_layers:
            if part.name in layer.objects:
                part.hide_set(not shown, view_layer=layer)


def ray_length(plan: Plan) -> float:
    """Short enough to leave the part in sight."""
    return min(plan.toolpath.standoff, 26 * skins.line_radius(plan.part.mesh))


def _summarise(plan: Plan, colourings: dict[str, Colouring]) -> Summary:
    findings, outcome = plan.findings, outcome_layer(plan)
    return Summary(
        figures={name: list(figure) for name, figure in shown_figures(findings.figures).items()},
        warnings=list(findings.warnings),
        notes=plain_notes(plan),
        legends={name: [asdict(entry) for entry in each.legend] for name, each in colourings.items()},
        problems=len(findings.problems),
        viewpoints=len(plan.toolpath.viewpoints),
        moves=plan.trajectory is not None,
        steps=routing_steps(plan),
        outcome_layer=outcome.name if outcome else "",
        cures={
            reason: [cure.name for cure in cures_for(reason, plan.settings)]
            for reason in dict.fromkeys(problem.reason for problem in findings.problems)
        },
    )


def _add_drawings(scene: Scene, plan: Plan, was_shown: dict[str, bool]) -> None:
    def enlist(item: Object | None, name: str, colour: palette.Colour, shown: bool) -> None:
        if item is not None:
            entry = scene.depowder.drawings.add()
            entry.name, entry.object, entry.colour = name, item, colour
            entry.shown = was_shown.get(name, shown) or name == playback.POWDER

    enlist(playback.add_powder(scene, plan), playback.POWDER, palette.POWDER, True)
    enlist(playback.add_trail(scene, plan), playback.TRAIL, palette.CYAN, True)
    own, rays = drawings.finding_curves(plan), drawings.rays(plan, ray_length(plan))
    # Where there is an answer to show, the method's lines wait to be asked for.
    method = plan.trajectory is None or outcome_layer(plan) is None
    # Strokes would double a strategy's own directed paths.
    directed = any(drawing.arrows for drawing in own)
    groups = (
        (drawings.tool_path(plan), not method),
        (own, method),
        (drawings.strokes(plan), method and not directed),
        (rays, method),
    )
    for group, shown in groups:
        for drawing in group:
            item = curves.add_curves(scene, "drawing", drawing, skins.line_radius(plan.part.mesh))
            enlist(item, drawing.name, drawing.colour, shown)
    enlist(routing_cable.add_cable(scene, plan), "Moving cable", routing_cable.COLOUR, True)
    for surface in plan.findings.surfaces:
        item = objects.add_mesh(scene, "drawing", surface.name, surface.mesh, palette.SKY, opacity=0.5)
        item.show_in_front = True  # or the coloured skin would cover it
        enlist(item, surface.name, palette.SKY, not plan.findings.layers)
