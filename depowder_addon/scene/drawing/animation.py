"""A trajectory as keyframes, at one second of playback to a second of the robot's time."""

import math

import bpy
import numpy as np
from bpy.types import ID, FCurve, Scene

from ...core.model.plan import Plan
from ...core.runtime.arrays import Floats
from ..stored import lookup
from . import objects, rig, view

FIRST_FRAME = 1
_CONSTANT, _LINEAR = 0, 1  # Blender's numbers for these interpolations


def frame_rate(scene: Scene) -> float:
    return float(scene.render.fps / scene.render.fps_base)


def animate(scene: Scene, plan: Plan) -> None:
    """Every row is a key, so the arm on screen moves exactly as the verified one does."""
    clear_animation(scene)
    if arm := lookup.rig_of(scene):
        arm["frame_rate"] = frame_rate(scene)
    if plan.cell is None or plan.trajectory is None:
        return
    arm, trajectory = scene.depowder.rig, plan.trajectory
    frames = FIRST_FRAME + trajectory.time * frame_rate(scene)
    for bone, angles in zip(rig.BONES[1:], trajectory.joints.T, strict=True):
        write_keys(arm, f'pose.bones["{bone}"].rotation_euler', 1, frames, angles, _LINEAR)
    if plan.cell.tool.pad is None and plan.toolpath.standoff > 0:
        jet = rig.add_jet(scene, plan.cell, plan.settings.jet)
        switches = np.r_[True, trajectory.valve[1:] != trajectory.valve[:-1]]
        delays = np.sign(np.arange(switches.sum())) * plan.settings.jet.valve_delay * frame_rate(scene)
        for path in ("hide_viewport", "hide_render"):
            write_keys(jet, path, 0, frames[switches] + delays, 1.0 - trajectory.valve[switches], _CONSTANT)
    scene.frame_start, scene.frame_end = FIRST_FRAME, math.ceil(frames[-1])
    scene.sync_mode = "FRAME_DROP"
    scene.frame_set(FIRST_FRAME)
    view.fit_timeline()


def follow_frame_rate(scene: Scene) -> None:
    """Move the keys to the frames at which their moments now fall."""
    arm, rate = lookup.rig_of(scene), frame_rate(scene)
    if arm is None or not lookup.has_plan(scene) or (ratio := rate / arm.get("frame_rate", rate)) == 1:
        return
    arm["frame_rate"], last = rate, FIRST_FRAME
    for item in (
        arm,
        *lookup.generated(scene, "jet"),
        *(each.data for each in lookup.generated(scene, "drawing")),
    ):
        for curve in _curves_of(item):
            keys = np.empty((len(curve.keyframe_points), 2), np.float32)
            curve.keyframe_points.foreach_get("co", keys.ravel())
            keys[:, 0] = FIRST_FRAME + (keys[:, 0] - FIRST_FRAME) * ratio
            curve.keyframe_points.foreach_set("co", keys.ravel())
            curve.update()
            last = max(last, math.ceil(keys[:, 0].max(initial=0) - 1e-3))
            item.update_tag()
    if last > FIRST_FRAME:
        scene.frame_end = last
        scene.frame_current = round(FIRST_FRAME + (scene.frame_current - FIRST_FRAME) * ratio)


def _curves_of(item: ID) -> list[FCurve]:
    if item.animation_data is None or (action := item.animation_data.action) is None:
        return []
    if bpy.app.version < (4, 4):
        return list(action.fcurves)
    strips = (strip for layer in action.layers for strip in layer.strips)
    return [curve for strip in strips for bag in strip.channelbags for curve in bag.fcurves]


def clear_animation(scene: Scene) -> None:
    objects.remove(scene, "jet")
    arm = lookup.rig_of(scene)
    if arm is not None and arm.animation_data and (action := arm.animation_data.action):
        arm.animation_data_clear()
        if not action.users:
            bpy.data.actions.remove(action)


def write_keys(item: ID, path: str, index: int, frames: Floats, values: Floats, interpolation: int) -> None:
    animation = item.animation_data or item.animation_data_create()
    if animation.action is None:
        animation.action = bpy.data.actions.new(f"{item.name} plan")
    if bpy.app.version >= (4, 4):
        curve = animation.action.fcurve_ensure_for_datablock(item, path, index=index)
    else:
        curve = animation.action.fcurves.new(path, index=index)
    curve.keyframe_points.add(len(frames))
    curve.keyframe_points.foreach_set("co", np.c_[frames, values].astype(np.float32).ravel())
    curve.keyframe_points.foreach_set("interpolation", np.full(len(frames), interpolation, np.int32))
    curve.update()
