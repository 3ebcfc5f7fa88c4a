"""The arm as an armature, with a bone for each joint. A bone turns about its own y axis."""

import hashlib
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import bpy
import numpy as np
from bpy.types import Object, Scene
from mathutils import Matrix

from ...core.geometry.shapes import cylinder
from ...core.model.cell import Arm, Cell
from ...core.outputs.review import palette
from ...core.robot.kinematics import link_frames, part_mount
from ...core.runtime.arrays import Floats
from ...core.settings.jet import JetSettings
from ..reading.alterations import is_altered, stamp
from ..stored import lookup
from . import objects

BONES = ("Base", *(f"Joint {number}" for number in range(1, 7)))
_Y_ONTO_Z = Matrix.Rotation(math.pi / 2, 4, "X")
_BONE_LENGTH = 0.02
_BRASS, _RUBBER = palette.from_hex("#c9a04a"), palette.from_hex("#30343a")


def ensure_rig(scene: Scene) -> Object:
    """The armature object, which stays the same one when the arm is exchanged."""
    if (rig := lookup.rig_of(scene)) is None:
        objects.remove(scene, "link", "tool", "fixture", "holder")
        if (deleted := scene.depowder.rig) is not None and not deleted.users_scene:
            bpy.data.batch_remove([deleted, deleted.data])
        rig = scene.depowder.rig = objects.add_object(scene, "rig", "Arm", bpy.data.armatures.new("Arm"))
        rig.hide_select, rig.lock_scale, rig.data.display_type = False, (True,) * 3, "WIRE"
        for orphan in lookup.generated(scene, "camera", "studio"):
            orphan.parent = rig
    scale = 1 / lookup.metres_per_unit(scene)
    if not np.allclose(rig.scale, scale, rtol=1e-6) and rig.parent is None:
        rig.scale = (scale,) * 3
    return rig


def show_arm(scene: Scene, arm: Arm) -> None:
    """Bones and meshes, unless they are this arm's already."""
    from ...core.robot.arms import visual_meshes

    rig = ensure_rig(scene)
    shapes = b"".join(link.mesh.vertices.tobytes() for link in arm.links)
    key = hashlib.sha256(arm.source.encode() + arm.origins.tobytes() + shapes).hexdigest()
    links = lookup.generated(scene, "link")
    if rig.get("arm") == key and links and not any(map(is_altered, links)):
        return
    visuals = visual_meshes(arm)
    objects.remove(scene, "link")
    _make_bones(rig, arm)
    for visual in visuals:
        red, green, blue = visual.colour
        link = objects.add_mesh(scene, "link", visual.name, objects.seamless(visual.mesh), (red, green, blue))
        _attach(link, rig, arm, visual.frame, np.eye(4))
        stamp(link)
    rig["arm"] = key


def show_tool(scene: Scene, cell: Cell) -> None:
    """Its origin is the flange, or the root of a nozzle that stands."""
    for item in objects.keep_bodies(scene, "tool", [(cell.tool.body, _BRASS), (cell.tool.pad, _RUBBER)]):
        _attach(item, scene.depowder.rig, cell.arm, cell.tool_frame, cell.tool_mount)


def add_jet(scene: Scene, cell: Cell, jet: JetSettings) -> Object:
    """Its origin is the tool's tip."""
    beam = cylinder((0, 0, 0), (0, 0, jet.standoff), jet.spot_radius)
    widths = 1 + (beam.vertices[:, 2:] - jet.standoff) * math.tan(jet.spread) / jet.spot_radius
    beam = replace(beam, vertices=beam.vertices * np.c_[widths, widths, np.ones(len(widths))])
    item = objects.add_mesh(scene, "jet", "Jet", beam, palette.CYAN, opacity=0.45)
    item.visible_shadow = False
    _attach(item, scene.depowder.rig, cell.arm, cell.tool_frame, cell.tool_mount @ cell.tool.tip)
    return item


def go_with_part(scene: Scene, items: Iterable[Object], cell: Cell | None) -> None:
    """Hang objects in a plan's coordinates on the flange if that carries the part, else on the Base."""
    for item in items if (rig := lookup.rig_of(scene)) else ():
        if cell is not None and cell.part_frame:
            _attach(item, rig, cell.arm, cell.part_frame, part_mount(cell))
        elif item.parent_type != "OBJECT":
            item.parent_type, item.matrix_parent_inverse = "OBJECT", Matrix()


def set_joints(rig: Object, joints: Floats) -> None:
    for name, angle in zip(BONES[1:], joints, strict=True):
        rig.pose.bones[name].rotation_euler = (0, angle, 0)


def show_live(scene: Scene, joints: Sequence[float], valve: bool) -> None:
    """It holds until the frame changes, and leaves the plan's keyframes alone."""
    for jet in lookup.generated(scene, "jet"):
        if jet.hide_viewport == valve:
            jet.hide_viewport = not valve
    if (arm := lookup.rig_of(scene)) is not None and set(BONES) <= set(arm.pose.bones.keys()):
        set_joints(arm, np.array(joints))


def _make_bones(rig: Object, arm: Arm) -> None:
    """Bones can only be made in Edit Mode, which needs the armature active and visible."""
    layer = bpy.context.view_layer
    layer.update()
    active, hidden, selected = layer.objects.active, rig.hide_get(), rig.select_get()
    rig.hide_set(False)
    layer.objects.active = rig
    bpy.ops.object.mode_set(mode="EDIT")
    bones, parent = rig.data.edit_bones, None
    for bone in list(bones):
        bones.remove(bone)
    for name, frame in zip(BONES, link_frames(arm, np.zeros(6))[0], strict=True):
        bone = bones.new(name)
        bone.tail, bone.parent = (0, _BONE_LENGTH, 0), parent
        bone.matrix, parent = Matrix(frame) @ _Y_ONTO_Z, bone
    bpy.ops.object.mode_set(mode="OBJECT")
    rig.select_set(selected)
    rig.hide_set(hidden)
    layer.objects.active = active
    for bone in rig.pose.bones:
        bone.rotation_mode = "XYZ"
        bone.lock_location = bone.lock_scale = (True,) * 3
        bone.lock_rotation = (True, bone.name == BONES[0], True)
    _give_handle(rig.pose.bones[BONES[0]], arm)


def _give_handle(base: bpy.types.PoseBone, arm: Arm) -> None:
    """A ring round the foot, by which the arm is clicked and moved."""
    if base.custom_shape is None:
        ring, angles = bpy.data.meshes.new("Arm handle"), np.linspace(0, 2 * np.pi, 64, endpoint=False)
        points = np.c_[np.cos(angles), np.full(64, 0.01), np.sin(angles)]
        ring.from_pydata(points.tolist(), [(k, (k + 1) % 64) for k in range(64)], [])
        base.custom_shape = bpy.data.objects.new("Arm handle", ring)
    base.use_custom_shape_bone_size = False
    base.custom_shape_scale_xyz = (1.4 * np.abs(arm.links[0].mesh.vertices[:, :2]).max(initial=0.06),) * 3


def _attach(item: Object, rig: Object, arm: Arm, frame: int, placement: Floats) -> None:
    bone = rig.data.bones[BONES[frame]]
    # Blender hangs a child on the bone's tail.
    at_rest = bone.matrix_local @ Matrix.Translation((0, bone.length, 0))
    inverse = at_rest.inverted() @ Matrix(link_frames(arm, np.zeros(6))[0, frame] @ placement)
    hold = rig, "BONE", bone.name, inverse
    # Any write would have the watcher look again.
    if (item.parent, item.parent_type, item.parent_bone, item.matrix_parent_inverse) != hold:
        item.parent, item.parent_type, item.parent_bone, item.matrix_parent_inverse = hold
