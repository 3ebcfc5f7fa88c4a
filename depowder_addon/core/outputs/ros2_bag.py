"""A trajectory as a ROS 2 bag: a folder with metadata.yaml and one MCAP file."""

import shutil
import tempfile
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np

from ..model.cell import Arm
from ..model.trajectory import Trajectory
from ..runtime.arrays import Floats
from ..runtime.errors import InputError

TRAJECTORY_TOPIC, VALVE_TOPIC = "/joint_trajectory", "/valve"
LEAD_IN = 2.0
"""Seconds from the first message, which shuts the valve, to the trajectory: subscribers connect meanwhile."""

UR_JOINT_NAMES = tuple(
    f"{name}_joint" for name in ("shoulder_pan", "shoulder_lift", "elbow", "wrist_1", "wrist_2", "wrist_3")
)
_METADATA, _MARK = "metadata.yaml", "written_by: depowder"
_NANOSECONDS = 10**9


def joint_names(arm: Arm) -> tuple[str, ...]:
    return arm.joint_names or UR_JOINT_NAMES


def row_speeds(trajectory: Trajectory) -> tuple[Floats, Floats]:
    """(n, joints) speeds for a controller's cubics, and (n − 1, joints) how far these leave their chords.

    A speed is the harmonic mean of the slopes on either side, and zero at a rest or a reversal, so that no
    cubic overshoots its rows (Butland). One whose end speeds are off its slope by at most e departs from its
    chord by at most e · span / 4.
    """
    spans = np.diff(trajectory.time)[:, None]
    slopes = np.diff(trajectory.joints, axis=0) / spans
    speeds, products = np.zeros_like(trajectory.joints), slopes[:-1] * slopes[1:]
    np.divide(2 * products, slopes[:-1] + slopes[1:], out=speeds[1:-1], where=products > 0)
    return speeds, np.maximum(np.abs(speeds[:-1] - slopes), np.abs(speeds[1:] - slopes)) * spans / 4


def is_own_bag(folder: Path) -> bool:
    """Whether it holds a bag from `write_bag` and nothing else, so that nothing is lost with it."""
    try:
        others = [file for file in folder.iterdir() if file.name != _METADATA]
        return [file.suffix for file in others] == [".mcap"] and _MARK in (folder / _METADATA).read_text(
            "utf-8"
        )
    except (OSError, ValueError):
        return False


def write_bag(folder: Path, trajectory: Trajectory, names: tuple[str, ...], speeds: Floats | None) -> None:
    """The folder appears whole or not at all. It takes the place of no other than an `is_own_bag`."""
    if find_spec("rosbags") is None:
        raise InputError("A ROS 2 bag needs the `ros2` extra. Install it with `pip install rosbags`.")
    try:
        folder = folder.resolve()
        if folder.exists() and not is_own_bag(folder):
            raise InputError(f"{folder} exists, and is not a bag that Depowder wrote. Choose another name.")
        folder.parent.mkdir(parents=True, exist_ok=True)
        scratch = Path(tempfile.mkdtemp(prefix=".", dir=folder.parent))
        new, old = scratch / "new" / folder.name, scratch / "old"
        try:
            _record(new, trajectory, names, speeds)
            if folder.exists():
                folder.rename(old)
            new.rename(folder)
        finally:
            if old.exists() and not folder.exists():
                old.rename(folder)
            shutil.rmtree(scratch, ignore_errors=True)
    except OSError as error:
        raise InputError(f"Can't write {folder}: {error.strerror or error}. Choose another place.") from error


def _record(folder: Path, trajectory: Trajectory, names: tuple[str, ...], speeds: Floats | None) -> None:
    from rosbags.rosbag2 import StoragePlugin, Writer
    from rosbags.typesys import Stores, get_typestore
    from rosbags.typesys.stores import ros2_jazzy as ros

    store, none = get_typestore(Stores.ROS2_JAZZY), np.zeros(0)
    times = np.round(trajectory.time * _NANOSECONDS).astype(np.int64).tolist()
    # A controller refuses times that don't rise, as those of two rows within a nanosecond would not.
    rows = [0, *(row + 1 for row, (before, after) in enumerate(pairwise(times)) if after > before)]
    points = [
        ros.trajectory_msgs__msg__JointTrajectoryPoint(
            positions=np.array(trajectory.joints[row]),
            velocities=none if speeds is None else np.array(speeds[row]),
            accelerations=none,
            effort=none,
            time_from_start=ros.builtin_interfaces__msg__Duration(*divmod(times[row], _NANOSECONDS)),
        )
        for row in rows
    ]
    at_once = ros.std_msgs__msg__Header(ros.builtin_interfaces__msg__Time(0, 0), "")
    motion = ros.trajectory_msgs__msg__JointTrajectory(at_once, list(names), points)
    start, states = round(LEAD_IN * _NANOSECONDS), np.r_[False, trajectory.valve[:-1], False]
    switches = sorted({*np.flatnonzero(np.diff(states)).tolist(), len(times) - 1})
    messages: list[tuple[str, int, Any]] = [
        (VALVE_TOPIC, 0, ros.std_msgs__msg__Bool(False)),
        (TRAJECTORY_TOPIC, start, motion),
        *(
            (VALVE_TOPIC, start + times[row], ros.std_msgs__msg__Bool(bool(states[row + 1])))
            for row in switches
        ),
    ]
    with Writer(folder, version=8, storage_plugin=StoragePlugin.MCAP) as writer:
        writer.set_custom_data(*_MARK.split(": "))
        kinds = {topic: message.__msgtype__ for topic, _, message in messages}
        connections = {topic: writer.add_connection(topic, kinds[topic], typestore=store) for topic in kinds}
        for topic, time, message in messages:
            writer.write(connections[topic], time, store.serialize_cdr(message, kinds[topic]))
