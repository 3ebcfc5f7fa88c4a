import bpy
import numpy as np
import pytest

from depowder_addon.core.outputs.review.powder import NEVER, clean_times
from depowder_addon.core.robot.kinematics import tip_frames
from depowder_addon.scene.drawing.adoption import adopt_plan
from depowder_addon.scene.reading import shapes
from tests.blender_session import refusal, stub_plan


def shown(scene, name, frame):
    scene.frame_set(frame)
    return shapes.read_shape(scene.objects[name]).mesh


def test_the_powder_comes_off_until_only_what_is_missed_is_left(scene, real_plan):
    adopt_plan(scene, real_plan)
    frames = np.linspace(2, scene.frame_end, 5).astype(int)
    left = [len(shown(scene, "Powder", frame).faces) for frame in frames]
    missed = next(layer for layer in real_plan.findings.layers if layer.name == "Missed")
    assert left == sorted(set(left), reverse=True)
    assert (left[0], left[-1]) == (len(missed.values), np.count_nonzero(missed.values))
    assert not len(shown(scene, "Powder", 1).faces)  # at rest, the colours show

    scene.frame_set(frames[2])
    scene.depowder.layer = "Dose"
    assert scene.objects["Powder"].hide_viewport
    bpy.ops.depowder.play()
    assert not scene.objects["Powder"].hide_viewport


def test_powder_leaves_a_face_while_the_jet_is_on_it(real_plan):
    times, trajectory = clean_times(real_plan), real_plan.trajectory
    clean = times < NEVER
    joints = np.column_stack([np.interp(times[clean], trajectory.time, row) for row in trajectory.joints.T])
    tips = tip_frames(real_plan.cell, joints)
    off_axis = np.cross(real_plan.part.mesh.centroids[clean] - tips[:, :3, 3], tips[:, :3, 2])
    assert np.percentile(np.linalg.norm(off_axis, axis=1), 90) < 1.5 * real_plan.settings.jet.spot_radius


def test_the_bright_path_stays_with_the_playhead(scene, real_plan):
    adopt_plan(scene, real_plan)
    trajectory = real_plan.trajectory
    tips, now = tip_frames(real_plan.cell, trajectory.joints)[:, :3, 3], round(trajectory.duration / 2)
    near = tips[(trajectory.time > now - 2) & (trajectory.time < now + 0.5)]
    bounds = shown(scene, "Path at the playhead", now * scene.render.fps).bounds
    assert bounds == pytest.approx(np.array([near.min(axis=0), near.max(axis=0)]), abs=0.001)


def test_a_video_is_made_without_touching_the_users_scene(scene, tmp_path):
    adopt_plan(scene, stub_plan())
    before = scene.render.engine, scene.render.resolution_x, scene.camera, scene.world, scene.objects.keys()
    assert ".mp4" in refusal(bpy.ops.depowder.make_video, filepath=str(tmp_path / "absent/run.mp4"))
    for _ in range(2):
        bpy.ops.depowder.make_video(filepath=str(tmp_path / "run.mp4"), seconds=0.125, height=36)
    clip = bpy.data.movieclips.load(str(tmp_path / "run.mp4"))
    assert (clip.size[:], clip.frame_duration, len(bpy.data.scenes), len(bpy.data.cameras)) == (
        (64, 36),
        3,
        2,
        1,
    )
    assert (
        scene.render.engine,
        scene.render.resolution_x,
        scene.camera,
        scene.world,
        scene.objects.keys(),
    ) == before
