import re

import numpy as np
import pytest

from depowder_addon.core.geometry.frames import cone_directions, pose
from depowder_addon.core.planner import plan_part, verify_plan
from depowder_addon.core.robot.arms import load_arm
from depowder_addon.core.robot.kinematics import link_frames
from depowder_addon.core.robot.urdf.locating import local_path
from depowder_addon.core.runtime.errors import InputError
from depowder_addon.core.settings import Settings
from depowder_addon.core.settings.cell import CellSettings
from tests.made_arms import BESIDE, COUNTERWEIGHT, HOME, cube, toy, written
from tests.made_cells import block

# An arm with a spherical wrist, which the closed form for a UR does not fit: (axis, height of the joint).
JOINTS = [("0 0 1", 0.1), ("0 1 0", 0.15), ("0 1 0", 0.28), ("0 0 1", 0.12), ("0 1 0", 0.14), ("0 0 1", 0.07)]


def urdf(joints=JOINTS):
    lengths = [height for _, height in joints] + [0.03]
    links = [
        f'<link name="l{k}"><collision><origin xyz="0 0 {length / 2}"/>'
        f'<geometry><cylinder radius="0.02" length="{length}"/></geometry></collision></link>'
        for k, length in enumerate(lengths)
    ]
    hinges = [
        f'<joint name="j{k}" type="revolute"><parent link="l{k}"/><child link="l{k + 1}"/>'
        f'<origin xyz="0 0 {height}"/><axis xyz="{axis}"/><limit lower="-3" upper="3" velocity="2"/></joint>'
        for k, (axis, height) in enumerate(joints)
    ]
    tool = (
        f'<link name="tool0"/><joint name="t" type="fixed"><parent link="l{len(joints)}"/>'
        '<child link="tool0"/><origin xyz="0 0 0.03"/></joint>'
    )
    return f'<robot name="stick">{"".join(links + hinges)}{tool}</robot>'


def without_shape(link):
    return re.sub(f'(<link name="l{link}">).*?(</link>)', r"\1\2", urdf())


def test_an_arm_moves_as_its_urdf_says(tmp_path):
    arm = load_arm(CellSettings(arm=written(tmp_path, urdf())))
    flange = link_frames(arm, np.array([np.pi / 2, 0, np.pi / 2, 0, 0, 0]))[0, 6] @ arm.flange
    assert np.allclose(flange[:3, 3], [0, 0.36, 0.53]) and np.allclose(flange[:3, 2], [0, 1, 0])


def test_an_arm_that_is_no_ur_gets_a_verified_plan(tmp_path):
    settings = Settings.of({"cell.arm": written(tmp_path, urdf()), "cell.home": (0.0,) * 6})
    plan = plan_part(block(), settings)
    assert verify_plan(plan) >= 0.002 and plan.findings.figures["cleaned_pct"] > 75


def test_a_last_link_with_no_shape_gets_a_rod_and_a_note(tmp_path):
    arm = load_arm(CellSettings(arm=written(tmp_path, without_shape(6))))
    assert arm.notes == ("The URDF gives no shape to l6, so a rod 40 mm thick stands for it.",)
    assert np.allclose(arm.links[6].mesh.bounds, [(-0.02, -0.02, 0), (0.02, 0.02, 0.03)], atol=5e-4)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not a whole URDF"),
        (urdf()[:400], "not a whole URDF"),
        (urdf(JOINTS[:5]), "has 5 joints .* six revolute joints"),
        (urdf([*JOINTS, JOINTS[4]]), "has 7 joints"),
        (urdf([*JOINTS, JOINTS[4]]).replace("tool0", "end"), "has 7 joints"),
        (without_shape(3), "no shape to l3"),
        (urdf().replace('velocity="2"', ""), "needs a <limit>"),
        (urdf().replace('"0 1 0"', '"0 0 0"'), "zero axis"),
        (urdf().replace('radius="0.02"', 'radius="wide"'), "radius must be"),
        (urdf().replace("<cylinder", '<mesh filename="gone.stl"'), "gone.stl"),
        (urdf().replace('radius="0.02"', 'radius="-1"'), "link 'l0', radius must be"),
        (urdf().replace("<limit", '<mimic joint="j5"/><limit', 1), "1 of them a mimic"),
        (toy(COUNTERWEIGHT.replace('joint="j2"', 'joint="w"')), "mimics itself"),
        (toy(COUNTERWEIGHT.replace('joint="j2"', 'joint="gone"')), "missing"),
        (toy().replace('"0 0 .3"', '"0 0 300"'), "joint 'j3' has a length of 300 m"),
        (toy().replace('<link name="l2">', '<link name="m2">'), "link 'l2', which it lacks"),
        ("<robot/>", "no joints that move"),
    ],
    ids=range(17),
)
def test_a_faulty_urdf_is_refused_with_its_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        load_arm(CellSettings(arm=written(tmp_path, text)))


def arm_of(tmp_path, text):
    return load_arm(CellSettings(arm=written(tmp_path, text)))


def test_a_last_link_flush_with_the_wrist_gets_a_plan(tmp_path):
    flush = toy().replace('<origin xyz=".01 0 0"/>', '<origin xyz=".044 0 0"/>')
    plan = plan_part(cube(), Settings.of({"cell.arm": written(tmp_path, flush), "cell.home": HOME}))
    assert verify_plan(plan) > 0 and plan.findings.figures["cleaned_pct"] > 60


@pytest.mark.parametrize(("axis", "shift", "face"), [("1 0 0", "-.015", 0), ("-1 0 0", ".005", 0.02)])
def test_without_tool0_the_tool_points_out_along_the_last_axis(tmp_path, axis, shift, face):
    text = toy(tool=None, last_axis=axis).replace('"-.015 0 0"', f'"{shift} 0 0"')
    arm = arm_of(tmp_path, text)
    flange = link_frames(arm, np.zeros(6))[0, -1] @ arm.flange
    assert np.allclose(flange[:3, 2], [1, 0, 0]) and np.allclose(flange[:3, 3], [0.37 + face, 0, 0.63])
    assert len(arm.notes) == 1 and "no link tool0" in arm.notes[0]


def test_a_prefixed_tool0_is_the_flange_and_one_askew_is_noted(tmp_path):
    plain, prefixed = arm_of(tmp_path, toy()), arm_of(tmp_path, toy(tool="left_tool0"))
    assert np.array_equal(plain.flange, prefixed.flange) and not plain.notes + prefixed.notes
    assert plain.joint_names == ("j1", "j2", "j3", "j4", "j5", "j6")
    assert "90° off" in arm_of(tmp_path, toy().replace('rpy="0 1.5707963 0"', "")).notes[0]


@pytest.mark.parametrize(
    "marker", ['<box size="0 0 0"/>', '<sphere radius="0"/>', '<mesh filename="gone.stl" scale="0 0 0"/>']
)
def test_a_marker_of_no_size_is_skipped(tmp_path, marker):
    shape = f"<collision><geometry>{marker}</geometry></collision>"
    marked = toy().replace('<link name="tool0"/>', f'<link name="tool0">{shape}</link>')
    assert len(arm_of(tmp_path, marked).links[6].mesh.faces) == 12


def test_a_plate_of_no_thickness_is_kept(tmp_path):
    arm = arm_of(tmp_path, toy().replace(".05 .05 .26", ".05 0 .26"))
    assert np.allclose(np.ptp(arm.links[2].mesh.bounds, axis=0).prod(), 0.05 * 1e-4 * 0.26)


@pytest.mark.parametrize(
    ("kind", "multiplier", "offset"), [("revolute", 1, 0), ("revolute", -0.5, 0.3), ("prismatic", 0.02, 0)]
)
def test_a_link_that_mimics_a_joint_is_always_within_the_arms_shapes(tmp_path, kind, multiplier, offset):
    follower = COUNTERWEIGHT.replace("<mimic", f'<mimic multiplier="{multiplier}" offset="{offset}"')
    arm, probes = arm_of(tmp_path, toy(follower.replace("revolute", kind))), cone_directions(300, np.pi)
    corners = np.array([[x, y, z, 1] for x in (-0.02, 0.02) for y in (-0.02, 0.02) for z in (-0.23, -0.17)])
    carrier = next(k for k, link in enumerate(arm.links) if len(link.mesh.faces) > 12)
    for joints in np.random.default_rng(0).uniform(arm.lower, arm.upper, (40, 6)):
        value = multiplier * joints[1] + offset
        own = pose(rpy=(0, value, 0)) if kind == "revolute" else pose((0, value, 0))
        weight = (pose((0, 0, 0.15), (0, 0, joints[0])) @ pose((0, 0.13, 0.18)) @ own @ corners.T)[:3]
        shapes = arm.links[carrier].mesh.transformed(link_frames(arm, joints)[0, carrier])
        held = shapes.vertices[8:]  # after the link's own box
        assert ((probes @ weight).max(axis=1) <= (probes @ held.T).max(axis=1) + 1e-9).all()
    # One that turns with the upper arm is part of it, and takes no more room than it has.
    assert (multiplier == 1) == (carrier == 2 and len(held) == 8) == (not arm.notes)


def test_a_joint_of_its_own_beside_the_arm_is_noted(tmp_path):
    assert "stay at zero: w." in arm_of(tmp_path, toy(BESIDE)).notes[0]


@pytest.mark.parametrize(
    ("address", "path"),
    [
        ("file:///C:/arms/l1.stl", "C:/arms/l1.stl"),
        ("file://C:/arms/l1.stl", "C:/arms/l1.stl"),
        ("file://C:\\arms\\l1.stl", "C:\\arms\\l1.stl"),
        ("file:/c|/arms/l1.stl", "c:/arms/l1.stl"),
        ("FILE://localhost/C:/l1.stl", "C:/l1.stl"),
        ("file:///opt/l1.stl", "/opt/l1.stl"),
        ("file://meshes/l1.stl", "meshes/l1.stl"),
    ],
)
def test_a_file_address_is_a_path_on_any_system(address, path):
    assert local_path(address) == path


@pytest.mark.parametrize(
    "name", ["{uri}", "package://shapes/my meshes/l.obj", "..\\..\\other\\my meshes\\l.obj"]
)
def test_a_mesh_is_found_however_it_is_named(tmp_path, name):
    package, own = tmp_path / "other", tmp_path / "arm" / "urdf"
    for folder, size in ((package, 0.04), (own, 1)):  # the arm's own package has a namesake
        (folder / "my meshes").mkdir(parents=True)
        (folder / "my meshes" / "l.obj").write_text(f"v 0 0 0\nv {size} 0 0\nv 0 {size} 0\nf 1 2 3\n")
    (package / "package.xml").write_text("<package><name>shapes</name></package>")
    mesh = f'<mesh filename="{name.format(uri=(package / "my meshes" / "l.obj").as_uri())}"/>'
    arm = arm_of(own, toy().replace('<box size=".14 .14 .14"/>', mesh))
    assert np.allclose(np.ptp(arm.links[0].mesh.bounds, axis=0), [0.04, 0.04, 0])
