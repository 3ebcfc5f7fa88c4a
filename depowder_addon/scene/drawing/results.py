"""Write a plan into the scene, in place of the last one. Nothing here knows a strategy."""

import base64
import zlib
from collections.abc import Sequence
from dataclasses import asdict

import numpy as np
from bpy.types import Object, Scene

from ...core.model.cell import Body, Cell
from ...core.model.plan import Plan
from ...core.outputs.plan_file import plan_to_json
from ...core.outputs.report.wording import plain_notes, routing_steps, shown_figures
from ...core.outputs.review import drawings, palette
from ...core.outputs.review.colouring import Colouring, colour_plan, outcome_layer
from ...core.outputs.review.cures import cures_for
from ...core.outputs.review.mounting_picture import mounting_picture
from ...core.outputs.review.spots import UNLISTED, spot_of_faces
from ..reading.alterations import is_altered
from ..reading.shapes import has_instances, positions
from ..stored import lookup
from ..stored.summary import Summary
from . import animation, curves, objects, playback, rig, routing_cable, skins, view

_PICTURE = 160  # pixels


def show_set_ups(scene: Scene, planned: Sequence[tuple[Plan, str | None]], fingerprint: str) -> None:
    """Keep them all, and show the first."""
    show_plan(scene, planned[0][0], fingerprint, planned[0][1])
    scene.depowder.set_ups.clear()
    for plan, text in planned if len(planned) > 1 else ():
        scene.depowder.set_ups.add().plan_text = text or plan_to_json(plan)


def show_plan(scene: Scene, plan: Plan, fingerprint: str, text: str | None = None) -> None:
    """`fingerprint` is of the scene that was planned; `text` is the plan's JSON, if it is at hand."""
    state = scene.depowder
    layer, was_shown = state.layer, {entry.name: entry.shown for entry in state.drawings}
    had_plan, text = lookup.has_plan(scene), text or plan_to_json(plan)
    _erase(scene)
    colourings, outcome, problems = colour_plan(plan), outcome_layer(plan), plan.findings.problems
    spots, numbers = (
        spot_of_faces(plan.part.mesh, outcome, problems) if outcome else (None, [UNLISTED] * len(problems))
    )
    colours = {name: colouring.colours for name, colouring in colourings.items()}
    skin = skins.add_skin(scene, "surface", "Coloured part", plan.part.mesh, colours, spots)
    skins.list_problems(state.problems, problems, numbers)
    for spot in skins.add_spots(scene, skin, state.problems):
        playback.keep_to_rest(spot)
    animation.animate(scene, plan)
    summary = _summarise(plan, colourings)
    state.plan_text, state.fingerprint, state.summary = text, fingerprint, summary.to_json()
    state.version = lookup.VERSION
    first = summary.outcome_layer or next(iter(colourings), lookup.PLAIN)
    state.layer = layer if had_plan and layer in colourings else first
    _add_drawings(scene, plan, was_shown)
    if plan.cell is not None and summary.steps is None:
        show_holder(scene, plan.cell.holder, plan.cell)
    rig.go_with_part(scene, lookup.generated(scene, "surface", "drawing"), plan.cell)


def clear_plan(scene: Scene) -> None:
    _erase(scene)
    scene.depowder.set_ups.clear()
    if not lookup.is_on_a_post(scene):
        show_holder(scene, None)


def _erase(scene: Scene) -> None:
    state = scene.depowder
    objects.remove(scene, "surface", "surface spot", "drawing", "viewpoint")
    animation.clear_animation(scene)
    state.drawings.clear()
    state.problems.clear()
    for name in ("plan_text", "fingerprint", "summary", "layer", "problem_index"):
        state.property_unset(name)
    make_way(scene, False)


def show_layer(scene: Scene) -> None:
    """Colour the part as `scene.depowder.layer` says."""
    layer = scene.depowder.layer
    make_way(scene, layer != lookup.PLAIN)
    for surface in lookup.generated(scene, "surface"):
        colours = surface.data.color_attributes
        objects.set_shown(surface, layer in colours)
        skins.show_spots(
            surface, scene.depowder.problems if layer == lookup.summary_of(scene).outcome_layer else ()
        )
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


def show_holder(scene: Scene, holder: Body | None, cell: Cell | None = None) -> None:
    """It only reshapes the cell's object, so it is safe between undo steps."""
    mesh = objects.NOTHING if holder is None else holder.mesh
    for item in lookup.generated(scene, "holder"):
        drawn = positions(item.data)
        same = (
            item.matrix_basis.is_identity
            and drawn.shape == mesh.vertices.shape
            and np.allclose(drawn, mesh.vertices, 0, 1e-6)
        )
        if not same and not is_altered(item):
            objects.reshape(item, mesh)
        rig.go_with_part(scene, [item], cell)


def make_way(scene: Scene, coloured: bool) -> None:
    """Hide the user's part while it would confuse the plan's colours, and bring it back after.

    That is so if the plan mounts it elsewhere, or if it is a scan: Blender draws loose points over all.
    """
    state, part = scene.depowder, lookup.part_of(scene)
    if part is None:
        return
    is_scan = part.type == "POINTCLOUD" or not part.data.polygons
    hidden = coloured and bool(is_scan or lookup.summary_of(scene).set_up) and not has_instances(part)
    if hidden != state.part_hidden or (is_scan and not coloured and part.hide_get()):
        state.part_hidden = part.hide_render = hidden
        for layer in scene.view_layers:
            if part.name in layer.objects:
                part.hide_set(hidden, view_layer=layer)
        if lookup.summary_of(scene).set_up:  # it would vanish from one place and appear out of sight
            view.frame_objects(lookup.part_on_show(scene), margin=1.7)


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
        set_up=plan.set_up.number if plan.set_up else 0,
        instruction=plan.set_up.instruction if plan.set_up else "",
        picture=base64.b64encode(zlib.compress(mounting_picture(plan, _PICTURE)[::-1].tobytes())).decode()
        if plan.set_up
        else "",
        prints=[body.name for body in plan.prints],
        outcome_layer=outcome.name if outcome else "",
        cures={
            reason: [cure.name for cure in cures_for(reason, plan)]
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
    enlist(playback.add_path(scene, plan), playback.PATH, palette.CYAN, True)
    own, rays = drawings.finding_curves(plan), drawings.rays(plan, ray_length(plan))
    # Where there is an answer to show, the method's lines wait to be asked for.
    method = plan.trajectory is None or outcome_layer(plan) is None
    # Strokes would double a strategy's own directed paths.
    directed = any(drawing.arrows for drawing in own)
    groups = (
        (drawings.tool_path(plan), False),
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
