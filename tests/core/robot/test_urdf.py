import re

import numpy as np
import pytest

from depowder_addon.core.planner import plan_part, verify_plan
from depowder_addon.core.robot.arms import load_arm
from depowder_addon.core.robot.kinematics import link_frames
from depowder_addon.core.runtime.errors import InputError
from depowder_addon.core.settings import Settings
from depowder_addon.core.settings.cell import CellSettings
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


def written(tmp_path, text):
    (tmp_path / "arm.urdf").write_text(text)
    return str(tmp_path / "arm.urdf")


def test_an_arm_moves_as_its_urdf_says(tmp_path):
    arm = load_arm(CellSettings(arm=written(tmp_path, urdf())))
    flange = link_frames(arm, np.array([np.pi / 2, 0, np.pi / 2, 0, 0, 0]))[0, 6] @ arm.flange
    assert np.allclose(flange[:3, 3], [0, 0.36, 0.53]) and np.allclose(flange[:3, 2], [0, 1, 0])


def test_an_arm_that_is_no_ur_gets_a_verified_plan(tmp_path):
    settings = Settings.of({"cell.arm": written(tmp_path, urdf()), "cell.home": (0.0,) * 6})
    plan = plan_part(block(), settings)
    assert verify_plan(plan) >= 0.002 and plan.findings.figures["cleaned_pct"] > 70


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
    ],
    ids=range(10),
)
def test_a_faulty_urdf_is_refused_with_its_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        load_arm(CellSettings(arm=written(tmp_path, text)))
