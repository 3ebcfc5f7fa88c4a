"""A camera, lights and render settings that show a plan well."""

from collections.abc import Callable
from typing import TypeAlias

import bpy
import numpy as np
from bpy.types import ID, Object, Scene
from mathutils import Vector

from ...core.geometry.frames import pose, unit
from ...core.model.plan import Plan
from ...core.outputs.review.bodies import moving_bodies
from ...core.robot.kinematics import link_frames, part_poses, tip_frames
from ...core.runtime.arrays import Floats
from . import animation, cell, objects, results

Adder: TypeAlias = Callable[[str, ID], Object]

_KIND = "studio"
SIZE = (1280, 800)
_LENS = 60.0  # mm, on a 36 mm sensor
_CANDIDATES = 400
_WRIST = 5  # the first link frame that the picture holds


def stage(scene: Scene, plan: Plan) -> None:
    """Stop the arm at a telling moment, and point a camera at it."""
    toward_eye = cell.view_direction(plan.part.mesh.bounds, plan.settings)
    subject = plan.part.mesh.vertices[:: len(plan.part.mesh.vertices) // 2000 + 1]
    if plan.cell is not None and plan.trajectory is not None:
        frame, joints = telling_moment(scene, plan, toward_eye)
        scene.frame_set(frame)
        results.show_powder(scene, False)  # the picture is of the result
        # The wrist and the tool are enough of the arm: with all of it, the part would be a speck.
        poses = link_frames(plan.cell.arm, joints)[0]
        held = [
            mesh.transformed(poses[link]).vertices for link, mesh in moving_bodies(plan) if link >= _WRIST
        ]
        subject = np.concatenate(
            [*held, *([nozzle_points(plan)] if plan.cell.part_frame else [subject, subject * (1, 1, 0.7)])]
        )
    objects.remove(scene, _KIND)
    equip(scene, subject, toward_eye, SIZE, lambda name, data: objects.add_object(scene, _KIND, name, data))


def equip(scene: Scene, subject: Floats, toward_eye: Floats, size: tuple[int, int], add: Adder) -> None:
    """Frame and light these points. `add` makes an object that hangs in their frame."""
    scene.camera = _add_camera(add, subject, toward_eye, size)
    _add_light(add, toward_eye)
    _add_sky(scene)
    _configure_render(scene, size)


def nozzle_points(plan: Plan) -> Floats:
    """The mouth of a nozzle that stands, and as much of it as the jet is long."""
    assert plan.cell is not None and plan.cell.fixed_tip is not None
    return plan.cell.fixed_tip[:3, 3] - np.outer([0, plan.toolpath.standoff], plan.cell.fixed_tip[:3, 2])


def telling_moment(scene: Scene, plan: Plan, toward_eye: Floats) -> tuple[int, Floats]:
    """Mid-run, the tool at work and side-on, with the arm behind the part and close to it."""
    assert plan.cell is not None and plan.trajectory is not None
    trajectory, rate = plan.trajectory, animation.frame_rate(scene)
    frames = np.arange(int(trajectory.duration * rate) + 1)
    working = frames[trajectory.valve[np.searchsorted(trajectory.time, frames / rate, "right") - 1]]
    frames = working[:: len(working) // _CANDIDATES + 1] if len(working) else frames[:1]
    joints = np.column_stack([np.interp(frames / rate, trajectory.time, row) for row in trajectory.joints.T])
    poses = part_poses(plan.cell, joints)
    tips, centre = (
        poses @ tip_frames(plan.cell, joints),
        poses[:, :3] @ (*plan.part.mesh.bounds.mean(axis=0), 1),
    )
    links = link_frames(plan.cell.arm, joints)[:, 3:, :3, 3] - centre[:, None]
    left = unit(np.cross(toward_eye, (0, 0, 1)))
    in_front = np.maximum(unit(links) @ toward_eye, 0).max(axis=1)
    hidden = np.maximum(-unit(tips[:, :3, 3] - centre) @ toward_eye, 0)
    askew = np.linalg.norm(-tips[:, :3, 2] - unit(left + np.array([0, 0, 0.7]) + 0.2 * toward_eye), axis=1)
    off_middle = 2 * np.abs(frames / rate / trajectory.duration - 0.5)
    best = int(np.argmin(in_front + hidden + askew + off_middle))
    return animation.FIRST_FRAME + int(frames[best]), joints[best]


def _add_camera(add: Adder, subject: Floats, toward_eye: Floats, size: tuple[int, int]) -> Object:
    """As near as it can be with all of the subject in the picture."""
    rotation = Vector(toward_eye).to_track_quat("Z", "Y")
    axes = np.array(rotation.to_matrix())
    seen, slopes = subject @ axes, 0.9 * 18 / _LENS * np.array([1, size[1] / size[0]])
    upper = (seen[:, :2] + seen[:, 2:] * slopes).max(axis=0)
    lower = (seen[:, :2] - seen[:, 2:] * slopes).min(axis=0)
    camera = add("Camera", bpy.data.cameras.new("Camera"))
    camera.location = axes @ np.r_[(upper + lower) / 2, ((upper - lower) / (2 * slopes)).max()]
    camera.rotation_euler, camera.hide_select = rotation.to_euler(), False
    camera.data.lens, camera.data.clip_start, camera.data.display_size = _LENS, 0.01, 0.05
    return camera


def _add_light(add: Adder, toward_eye: Floats) -> None:
    sun = add("Sun", bpy.data.lights.new("Sun", "SUN"))
    toward_sun = pose(rpy=(0, 0, 0.7))[:3, :3] @ toward_eye + (0, 0, 0.8)
    sun.location, sun.rotation_euler = 2 * toward_sun, Vector(toward_sun).to_track_quat("Z", "Y").to_euler()
    sun.data.energy, sun.data.angle = 2.2, 0.5


def _add_sky(scene: Scene) -> None:
    scene.world = bpy.data.worlds.new("Studio")
    if bpy.app.version < (5, 0):
        scene.world.use_nodes = True
    sky = next(node for node in scene.world.node_tree.nodes if node.type == "BACKGROUND")
    sky.inputs["Color"].default_value = (0.62, 0.65, 0.7, 1)


def _configure_render(scene: Scene, size: tuple[int, int]) -> None:
    render = scene.render
    render.engine = "CYCLES"  # the others abort the process where there is no GPU context
    render.resolution_x, render.resolution_y, render.resolution_percentage = *size, 100
    render.image_settings.color_mode, render.image_settings.compression, render.dither_intensity = (
        "RGB",
        60,
        0,
    )
    scene.view_settings.view_transform = "Standard"  # so that the colours are the legend's
    cycles = scene.cycles
    cycles.samples, cycles.max_bounces, cycles.filter_width = 6, 2, 1.2
    cycles.denoising_prefilter, cycles.denoising_quality = "NONE", "FAST"
