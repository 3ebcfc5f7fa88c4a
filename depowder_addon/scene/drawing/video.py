"""The run as a video. It is rendered from a scene of its own, which borrows the cell's objects."""

import math
from pathlib import Path

import bpy
import numpy as np
from bpy.types import ID, Object, Scene

from ...core.model.plan import Plan
from ...core.outputs.review.bodies import moving_bodies
from ...core.robot.kinematics import link_frames
from ...core.runtime.arrays import Floats
from ...core.runtime.errors import InputError
from ..stored import lookup
from . import animation, cell, results, studio, view

_OF = "depowder_video_of"  # on such a scene: the name of the one that it shows
_ASPECT = 16 / 9
_POSES = 60  # that the picture must hold
_MARGIN = 1.15


def render_run(scene: Scene, plan: Plan, path: Path, seconds: float, height: int, beside_user: bool) -> None:
    """With `beside_user` it returns at once, and Blender shows the frames as they come."""
    if path.suffix.lower() != ".mp4" or not path.parent.is_dir():
        raise InputError(f"Can't write a video as {path}. Name an .mp4 file in a folder that exists.")
    stage = stage_run(scene, plan, seconds, height)
    stage.render.filepath = str(path)
    try:
        bpy.ops.render.render(
            "INVOKE_DEFAULT" if beside_user else "EXEC_DEFAULT", animation=True, scene=stage.name
        )
    except RuntimeError as error:
        raise InputError(f"Blender can't render {path}: {str(error).strip()}") from error


def stage_run(scene: Scene, plan: Plan, seconds: float, height: int) -> Scene:
    """It replaces the last one, and stays in the file for whoever wants to adjust it."""
    animation.follow_frame_rate(scene)
    results.show_powder(scene, True)
    for old in [each for each in bpy.data.scenes if each.get(_OF) == scene.name]:
        own = [
            item for item in old.objects if item.type in ("CAMERA", "LIGHT") and len(item.users_scene) == 1
        ]
        bpy.data.batch_remove([old, *own, *(item.data for item in own), *filter(None, [old.world])])
    stage = bpy.data.scenes.new(f"{scene.name} video")
    stage[_OF] = scene.name
    shown = lookup.generated(scene, "rig", "link", "tool", "jet", "fixture", "holder", "surface", "drawing")
    for item in (*shown, *lookup.obstacles_of(scene), scene.depowder.part):
        stage.collection.objects.link(item)

    def add(name: str, data: ID) -> Object:
        item = bpy.data.objects.new(name, data)
        item.parent = scene.depowder.rig
        stage.collection.objects.link(item)
        return item

    size = 2 * round(height * _ASPECT / 2), 2 * round(height / 2)  # H.264 takes only even sides
    studio.equip(stage, _subject(plan), cell.view_direction(plan.part.mesh.bounds, plan.settings), size, add)
    stage.camera.data.clip_end *= scene.depowder.rig.scale.x
    stage.render.fps, stage.render.fps_base = scene.render.fps, scene.render.fps_base
    # The first frame shows the result, not the powder.
    stage.frame_start, stage.frame_end = animation.FIRST_FRAME + 1, scene.frame_end
    stage.frame_step = math.ceil(scene.frame_end / (seconds * animation.frame_rate(scene)))
    _configure(stage)
    return stage


def _subject(plan: Plan) -> Floats:
    """The part or the nozzle, whichever stands still, and what the flange carries while the tool is on."""
    assert plan.cell is not None and plan.trajectory is not None
    joints = (
        plan.trajectory.joints[plan.trajectory.valve]
        if plan.trajectory.valve.any()
        else plan.trajectory.joints
    )
    frames = link_frames(plan.cell.arm, joints[:: len(joints) // _POSES + 1])
    points = [studio.nozzle_points(plan) if plan.cell.part_frame else plan.part.mesh.bounds]
    for frame, mesh in moving_bodies(plan):
        if frame == plan.cell.arm.joint_count:
            some = mesh.vertices[:: len(mesh.vertices) // 100 + 1]
            points += [some @ pose[:3, :3].T + pose[:3, 3] for pose in frames[:, frame]]
    held = np.concatenate(points)
    return held.mean(axis=0) + _MARGIN * (held - held.mean(axis=0))


def _configure(stage: Scene) -> None:
    render = stage.render
    if bpy.app.version >= (5, 0):
        render.image_settings.media_type = "VIDEO"
    render.image_settings.file_format, render.use_file_extension = "FFMPEG", False
    render.ffmpeg.format, render.ffmpeg.codec, render.ffmpeg.constant_rate_factor = "MPEG4", "H264", "HIGH"
    render.use_persistent_data = True
    if not bpy.app.background:  # a window has a GPU context, and this is far quicker
        render.engine, shading = "BLENDER_WORKBENCH", stage.display.shading
        shading.color_type, shading.studio_light, shading.show_cavity = "VERTEX", view.EVEN_LIGHT, True
        stage.world.color, stage.display.render_aa = (0.62, 0.65, 0.7), "5"
