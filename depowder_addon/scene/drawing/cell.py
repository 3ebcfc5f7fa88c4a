"""The arm, its tool, the table and the holder, kept in step with the settings and the part."""

import json

import numpy as np
from bpy.types import Object, Scene
from mathutils import Matrix

from ...core.geometry.frames import pose, unit
from ...core.geometry.mesh import Mesh, joined
from ...core.geometry.shapes import cylinder
from ...core.model.cell import Body, Cell
from ...core.model.part import Part
from ...core.outputs.review import palette
from ...core.outputs.review.bodies import cabinet_edges
from ...core.runtime.arrays import Floats
from ...core.runtime.errors import InputError
from ...core.settings import Settings
from ..reading import plans, shapes
from ..reading.alterations import altered_body
from ..stored import lookup
from ..stored.routing_state import shows_routing
from ..stored.settings import file_stamps, read_settings, read_values
from . import objects, results, rig, view

_TABLE, _STEEL = palette.from_hex("#b9bec4"), palette.from_hex("#5d6670")
_BAR = 0.003  # the radius of the cabinet's edges
OBSTACLE = palette.from_hex("#9a8f80")


def set_up_cell(scene: Scene, part: Object) -> None:
    """Stand the cell round a part, which is not moved."""
    state, settings, armless = scene.depowder, read_settings(scene), lookup.rig_of(scene) is None
    if part != state.part:
        results.clear_plan(scene)
    adopt_part(scene, part)
    place_arm(scene, settings)
    restore_bodies(scene)
    follow_part(scene)
    if armless and lookup.has_plan(scene):  # its animation went with the arm
        results.show_plan(scene, plans.stored_plan(scene), state.fingerprint, state.plan_text)


def adopt_part(scene: Scene, part: Object) -> None:
    state = scene.depowder
    state.part, state.version = part, lookup.VERSION
    state.obstacles = objects.linked_collection(scene, state.obstacles, "Obstacles")


def place_arm(scene: Scene, settings: Settings, yaw: float | None = None) -> None:
    """So that the part is at the settings' position. By default the arm's yaw gives their turn, too."""
    shape, per_metre = shapes.read_part(scene), 1 / lookup.metres_per_unit(scene)
    # A part that the arm will carry lies under the nozzle until it is planned.
    position = (*settings.nozzle.mouth[:2], 0) if settings.cell.carries == "part" else settings.part.position
    turned = pose(rpy=(0, 0, -settings.part.turn if yaw is None else yaw))
    shift = _underside(shape.mesh, turned.T @ shape.to_world) - np.array(position) * per_metre
    arm, placement = rig.ensure_rig(scene), np.eye(4) if settings.part.in_place else turned @ pose(shift)
    arm.matrix_world = Matrix(placement @ np.diag([per_metre] * 3 + [1]))
    arm["placed_for"] = placement_key(settings)


def move_part(scene: Scene, to_base: Floats) -> None:
    part = scene.depowder.part
    before, part.matrix_world = part.matrix_basis.copy(), Matrix(shapes.world_from_base(scene) @ to_base)
    if not np.allclose(shapes.to_base(scene, shapes.read_part(scene)), to_base, atol=1e-5):
        part.matrix_basis = before
        raise InputError(
            "The part can't be moved to its new place. Clear its parent, constraints and keyframes."
        )


def part_position(scene: Scene) -> Floats:
    """The centre of the underside of the part's bounding box, in the Base frame."""
    shape = shapes.read_part(scene)
    return _underside(shape.mesh, shapes.to_base(scene, shape))


def refresh_cell(scene: Scene) -> None:
    """Rebuild what is out of date or missing. This makes objects, so an undo step must follow it."""
    from ...core.coverage.strategy import find_strategy
    from ...core.holding.cells import build_cell

    settings, arm = read_settings(scene), rig.ensure_rig(scene)
    missing = not all(lookup.generated(scene, kind) for kind in ("link", "tool", "holder"))
    if shows_routing(scene) and not missing:
        arm["built_for"] = ""
        return
    if arm.get("placed_for") != placement_key(settings):
        place_arm(scene, settings)
    if missing or not is_built(scene, settings):
        build_tool = find_strategy(settings.strategy).build_tool
        tool = build_tool(settings) if build_tool else None
        show_cell(scene, build_cell(_outline(scene), settings, tool), settings)
        if lookup.summary_of(scene).set_up:
            follow_part(scene, planned=True)


def is_built(scene: Scene, settings: Settings) -> bool:
    return bool(scene.depowder.rig.get("built_for") == _cell_key(settings))


def follow_part(scene: Scene, planned: bool = False) -> None:
    """Keep the holder under the part; `planned` says that the plan is current, and so knows it best."""
    from ...core.holding.post import build_post

    rig.ensure_rig(scene)
    if shows_routing(scene):
        return
    if planned and (cell := plans.stored_plan(scene).cell):
        results.show_holder(scene, cell.holder, cell)
    elif lookup.carries_part(scene) or scene.depowder.settings.holder.kind != "post":
        results.show_holder(scene, None)
    else:
        values, table = read_values(scene), scene.depowder.rig.get("table_level", 0.0)
        post = build_post(_outline(scene), values["cell.holder_width"], table, values["strategy"] == "polish")
        results.show_holder(scene, post)


def restore_bodies(scene: Scene) -> None:
    """Undo what was done to the cell's bodies by hand."""
    if altered_body(scene):
        scene.depowder.rig["built_for"] = ""
    refresh_cell(scene)


def show_cell(scene: Scene, cell: Cell, settings: Settings) -> None:
    """Draw this cell as the one that these settings describe. Makes the arm's armature if there is none."""
    rig.show_arm(scene, cell.arm)
    rig.show_tool(scene, cell)
    arm = scene.depowder.rig
    if arm.animation_data is None:
        rig.set_joints(arm, cell.home)
    objects.keep_bodies(
        scene,
        "fixture",
        [(cell.table, _TABLE), (_cabinet(cell), _STEEL), *((body, OBSTACLE) for body in cell.obstacles)],
    )
    objects.keep_bodies(scene, "holder", [(Body("holder", objects.NOTHING), _STEEL)])
    results.show_holder(scene, cell.holder, cell)
    arm["table_level"] = float(cell.table.mesh.bounds[1, 2]) if cell.table else 0.0
    arm["built_for"], arm["placed_for"] = _cell_key(settings), placement_key(settings)


def frame_cell(scene: Scene) -> None:
    """Look at the part, with the arm behind it."""
    shape = shapes.read_part(scene)
    bounds = shape.mesh.transformed(shapes.to_base(scene, shape)).bounds
    height = sum(
        np.linalg.norm(bone.head_local - bone.parent.head_local) for bone in scene.depowder.rig.data.bones[1:]
    )
    lower, upper = np.minimum(bounds[0], 0), np.maximum(bounds[1], (0.0, 0.0, 0.85 * float(height)))
    view.frame(
        shapes.world_from_base(scene),
        (lower + upper) / 2,
        0.6 * float(np.linalg.norm(upper - lower)),
        view_direction(bounds, read_settings(scene)),
    )


def view_direction(bounds: Floats, settings: Settings) -> Floats:
    """Toward an eye that has the part before the arm and to its right, or a standing jet from its side."""
    azimuth = np.arctan2(*bounds.mean(axis=0)[1::-1]) - np.radians(62)
    x, y, _ = unit(np.array(settings.nozzle.direction))
    if settings.cell.carries == "part" and np.hypot(x, y) > 0.5:
        # Of the jet's two sides, that away from the arm's base; and a little from behind the nozzle.
        side = np.copysign(1, y * settings.nozzle.mouth[0] - x * settings.nozzle.mouth[1])
        azimuth = np.arctan2(y, x) - side * np.radians(115)
    return np.array([0.92 * np.cos(azimuth), 0.92 * np.sin(azimuth), 0.39])


def _cabinet(cell: Cell) -> Body | None:
    if cell.cabinet is None:
        return None
    return Body(
        "cabinet", joined(cylinder(start, end, _BAR, sides=8) for start, end in cabinet_edges(cell.cabinet))
    )


def _outline(scene: Scene) -> Part:
    """The part as it is drawn, unrepaired, which is all that a cell needs of it."""
    shape = shapes.read_part(scene)
    matrix = shapes.to_base(scene, shape)
    cloud = None if len(shape.mesh.faces) else shape.mesh.vertices
    return Part(shape.name, matrix, shape.mesh.transformed(matrix), np.zeros(0, np.uint8), scan=cloud)


def _underside(mesh: Mesh, matrix: Floats) -> Floats:
    lower, upper = mesh.transformed(matrix).bounds
    return np.r_[(lower + upper)[:2] / 2, lower[2]]


def placement_key(settings: Settings) -> str:
    carried = ["carried"] if settings.cell.carries == "part" else []
    return json.dumps([settings.part.position, settings.part.turn, settings.part.in_place, *carried])


def _cell_key(settings: Settings) -> str:
    tables = ("strategy", "part.units", "cell.", "nozzle.", "holder.kind", f"{settings.strategy}.")
    values = {key: value for key, value in settings.values().items() if key.startswith(tables)}
    return json.dumps([values, file_stamps(values)])
