from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from depowder_addon.core.geometry.frames import unit
from depowder_addon.core.inputs.calibration import read_calibration
from depowder_addon.core.robot.arms import load_arm
from depowder_addon.core.robot.kinematics import tip_frames
from depowder_addon.core.robot.postures import Postures
from depowder_addon.core.runtime.errors import InputError
from depowder_addon.core.settings.cell import CellSettings
from tests.made_robots import swaying_plan

# A made-up UR3e, with the spellings of ur_calibration: "-0", bare exponents, and angles near ±π.
JOINTS = {
    "shoulder": "0 0 0.15197 -0 0 -4e-05",
    "upper_arm": "-0.00017 0 0 1.5712 0 2e-06",
    "forearm": "-0.24298 0 0 3.1395 -3.1391 -3.14157",
    "wrist_1": "-0.21335 -0.00056 0.13141 0.0043 0.0005 1.2e-05",
    "wrist_2": "7e-05 -0.08521 3e-05 1.5704 0 -1e-06",
    "wrist_3": "-2e-05 0.09231 9e-05 1.5718 3.141592653589793 3.1415925",
}
KEYS = ("x", "y", "z", "roll", "pitch", "yaw")
TEXT = (
    "kinematics:\n"
    + "".join(
        f"  {name}:\n"
        + "".join(f"    {key}: {value}\n" for key, value in zip(KEYS, row.split(), strict=True))
        for name, row in JOINTS.items()
    )
    + "  hash: calib_123\n"
)


@pytest.fixture
def file(tmp_path):
    (tmp_path / "arm.yaml").write_text(TEXT)
    return tmp_path / "arm.yaml"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_each_joint_is_a_urdf_origin(file, encoding):
    file.write_text("# für Zelle 2\n" + TEXT, encoding, newline="\r\n")
    numbers, origins = np.array([row.split() for row in JOINTS.values()], float), read_calibration(file)
    assert origins[:, :3, 3] == pytest.approx(numbers[:, :3])
    assert origins[:, :3, :3] == pytest.approx(Rotation.from_euler("xyz", numbers[:, 3:]).as_matrix())


def test_postures_are_refined_for_the_calibrated_arm(file):
    plan, rng = swaying_plan(), np.random.default_rng(0)
    real = replace(plan.cell, arm=load_arm(CellSettings(calibration=str(file))))
    tips, directions = rng.uniform(0.15, 0.25, (40, 3)), unit(rng.normal(size=(40, 3)) + np.array([0, 0, 3]))

    counts = []

    def misses(cell):
        joints = Postures(cell, plan.settings.motion).at(tips, directions)
        found = np.isfinite(joints).all(axis=2)
        counts.append(found.sum())
        frames, rows = tip_frames(real, joints[found]), np.nonzero(found)[0]
        return np.abs(np.c_[frames[:, :3, 3] - tips[rows], frames[:, :3, 2] + directions[rows]]).max()

    assert misses(real) < 1e-6 and misses(plan.cell) > 1e-3
    assert counts[0] > 0.97 * counts[1] > 200


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no kinematics.shoulder.x"),
        (TEXT.replace("wrist_3", "wrist_4"), "no kinematics.wrist_3.x"),
        (TEXT.replace("0.15197", "0,15197"), "shoulder.z is '0,15197'"),
        (TEXT.replace("0.15197", "nan"), "not a number"),
        (TEXT.replace("0.15197", "[1]"), "a list or a table"),
        (TEXT.replace("    y", "\ty", 1), "line 4"),
    ],
    ids=range(6),
)
def test_a_bad_file_is_explained(file, text, message):
    file.write_text(text)
    with pytest.raises(InputError, match=message):
        read_calibration(file)


def test_another_models_file_is_refused(file):
    with pytest.raises(InputError, match="not a calibration of a ur10e"):
        load_arm(CellSettings(arm="ur10e", calibration=str(file)))
