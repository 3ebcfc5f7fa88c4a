"""Write a plan into the scene, in place of the last one. Nothing here knows a strategy."""

from dataclasses import asdict, replace

import numpy as np
from bpy.types import Object, Scene

from ...core.geometry.frames import unit
from ...core.geometry.mesh import Mesh
from ...core.model.findings import describe_figure
from ...core.model.plan import Plan
from ...core.outputs.plan_file import plan_to_json
from ...core.outputs.report.wording import plain_notes, routing_steps
from ...core.outputs.review import drawings, palette
from ...core.outputs.review.colouring import colour_layer
from ..stored import lookup
from ..stored.summary import Summary
from . import animation, curves, materials, objects, routing_cable

_MOST_PROBLEMS = 200


def show_plan(scene: Scene, plan: Plan, fingerprint: str, text: str | None = None) -> None:
    """`fingerprint` is of the scene that was planned; `text` is the plan's JSON, if it is at hand."""
    state = scene.depowder
    layer, was_shown = state.layer, {entry.name: entry.shown for entry in state.drawings}
    had_plan, text = lookup.has_plan(scene), text or plan_to_json(plan)
    clear_plan(scene)
    legends = _add_surface(scene, plan)
    animation.animate(scene, plan)
    _add_drawings(scene, plan, was_shown)
    findings = plan.findings
    for problem in findings.problems[:_MOST_PROBLEMS]:
        entry = state.problems.add()
        entry.name = problem.reason[:1].upper() + problem.reason[1:]
        entry.point, entry.normal, entry.area = problem.point, problem.normal, problem.area
    summary = Summary(
        figures={name: list(describe_figure(name, value)) for name, value in findings.figures.items()},
        warnings=list(findings.warnings),
        notes=plain_notes(plan),
        legends=legends,
        problems=len(findings.problems),
        viewpoints=len(plan.toolpath.viewpoints),
        moves=plan.trajectory is not None,
        steps=routing_steps(plan),
    )
    state.plan_text, state.fingerprint, state.summary = text, fingerprint, summary.to_json()
    state.version = lookup.VERSION
    first = "Clusters" if "Clusters" in legends else next(iter(legends), lookup.PLAIN)
    state.layer = layer if had_plan and layer in legends else first


def clear_plan(scene: Scene) -> None:
    state = scene.depowder
    objects.remove(scene, "surface", "drawing", "viewpoint")
    animation.clear_animation(scene)
    state.drawings.clear()
    state.problems.clear()
    for name in ("plan_text", "fingerprint", "summary", "layer", "problem_index"):
        state.property_unset(name)
    show_scan(scene, True)


def show_missed(scene: Scene) -> None:
    if "Missed" in lookup.summary_of(scene).legends:
        scene.depowder.layer = "Missed"


def line_radius(plan: Plan) -> float:
    return float(np.linalg.norm(np.ptp(plan.part.mesh.bounds, axis=0))) / 420


def ray_length(plan: Plan) -> float:
    """Short enough to leave the part in sight."""
    return min(plan.toolpath.standoff, 26 * line_radius(plan))


def _add_surface(scene: Scene, plan: Plan) -> dict[str, list[dict[str, object]]]:
    """A skin just outside the user's part carries the colours, so that their mesh is never touched."""
    data = objects.mesh_data("Coloured part", _swollen(plan.part.mesh, line_radius(plan) / 4))
    data.materials.append(materials.from_colour_attribute())
    legends = {}
    for layer in plan.findings.layers:
        colouring = colour_layer(layer, plan.part)
        objects.colour_faces(data, layer.name, colouring.colours)
        legends[layer.name] = [asdict(entry) for entry in colouring.legend]
    objects.add_object(scene, "surface", "Coloured part", data)
    return legends


def _add_drawings(scene: Scene, plan: Plan, was_shown: dict[str, bool]) -> None:
    def enlist(item: Object, name: str, colour: palette.Colour, shown: bool) -> None:
        entry = scene.depowder.drawings.add()
        entry.name, entry.object, entry.colour = name, item, colour
        entry.shown = was_shown.get(name, shown)

    own, rays = drawings.finding_curves(plan), drawings.rays(plan, ray_length(plan))
    # Strokes would double a strategy's own directed paths, and the tool's path would be a thicket.
    directed = any(drawing.arrows for drawing in own)
    groups = (
        (own, True),
        (drawings.strokes(plan), not directed),
        (rays, True),
        (drawings.tool_path(plan), False),
    )
    for group, shown in groups:
        for drawing in group:
            item = curves.add_curves(scene, "drawing", drawing, line_radius(plan))
            enlist(item, drawing.name, drawing.colour, shown)
    if cable := routing_cable.add_cable(scene, plan):
        enlist(cable, "Moving cable", routing_cable.COLOUR, True)
    for surface in plan.findings.surfaces:
        item = objects.add_mesh(scene, "drawing", surface.name, surface.mesh, palette.SKY, opacity=0.5)
        item.show_in_front = True  # or the coloured skin would cover it
        enlist(item, surface.name, palette.SKY, not plan.findings.layers)


def _swollen(mesh: Mesh, distance: float) -> Mesh:
    sums = [
        np.bincount(mesh.faces.ravel(), np.repeat(axis, 3), len(mesh.vertices)) for axis in mesh.normals.T
    ]
    return replace(mesh, vertices=mesh.vertices + distance * unit(np.column_stack(sums)))


def show_scan(scene: Scene, shown: bool) -> None:
    """Blender draws loose points over all that is near them, so a scan makes way for the plan's colours."""
    part = lookup.part_of(scene)
    if part is not None and (part.type == "POINTCLOUD" or not part.data.polygons):
        for layer in scene.view_layers:
            if part.name in layer.objects:
                part.hide_set(not shown, view_layer=layer)
