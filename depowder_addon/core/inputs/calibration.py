"""One arm's own kinematics, in the YAML that ur_calibration writes."""

import math
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from ..geometry.frames import pose
from ..runtime.arrays import Floats
from ..runtime.errors import InputError
from .text import decode_text, read_bytes

_JOINTS = ("shoulder", "upper_arm", "forearm", "wrist_1", "wrist_2", "wrist_3")
_CURE = "Give the file that ur_calibration's calibration_correction wrote."


def read_calibration(path: Path) -> Floats:
    """(6, 4, 4) `Arm.origins`. The file's chain starts in the controller's Base frame, as ours does."""
    text = decode_text(read_bytes(path, 1_000_000))
    try:
        # Every value stays text: YAML 1.1 would read "1e-05", which ur_calibration writes, as no number.
        document = yaml.load(text, yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        where = f" at line {mark.line + 1}" if mark else ""
        raise InputError(f"{path.name} is not valid YAML{where}. {_CURE}") from error
    return np.array(
        [
            pose(
                [_number(path, document, joint, key) for key in ("x", "y", "z")],
                [_number(path, document, joint, key) for key in ("roll", "pitch", "yaw")],
            )
            for joint in _JOINTS
        ]
    )


def _number(path: Path, document: Any, joint: str, key: str) -> float:
    name = f"kinematics.{joint}.{key}"
    try:
        text = document["kinematics"][joint][key]
    except (KeyError, TypeError) as error:
        raise InputError(f"{path.name} has no {name}. {_CURE}") from error
    try:
        if math.isfinite(number := float(text)):
            return number
    except (TypeError, ValueError):
        pass
    shown = repr(text) if isinstance(text, str) else "a list or a table"
    raise InputError(f"In {path.name}, {name} is {shown}, which is not a number. {_CURE}")
