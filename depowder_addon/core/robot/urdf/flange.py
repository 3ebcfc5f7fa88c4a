"""Where an arm ends, and which way its tool points."""

from pathlib import Path

import numpy as np

from ...geometry.frames import frames_along
from ...geometry.mesh import Mesh
from ...runtime.arrays import Floats
from ...runtime.errors import InputError
from .joints import TURNING, JointTree

TOOL = "tool0"
JOINTS = 6

_ALIGNED = 0.9999  # the cosine of 0.8°
_NO_LENGTH = 0.001


def end_link(path: Path, tree: JointTree) -> str:
    """`tool0`, or else the end of the arm. Past its sixth joint, only a gripper's fingers may move."""
    moving = {name: tree.moving(name) for name in tree.above}
    if not any(moving.values()):
        raise InputError(
            f"{path.name} has no joints that move. If it only defines a macro, give the file that calls it."
        )
    tools = [TOOL] if TOOL in moving else [name for name in moving if name.endswith(TOOL)]
    if len({tuple(moving[name]) for name in tools}) > 1:
        raise InputError(f"{path.name} has several arms, to {' and '.join(tools)}. Name one's flange {TOOL}.")
    sevenths = {joints[JOINTS] for joints in moving.values() if len(joints) > JOINTS}
    ends = tools or [name for name in moving if len(moving[name]) == JOINTS and len(sevenths) != 1]
    end = max(ends or moving, key=lambda n: (len(moving[n]), n.endswith("flange"), len(tree.above[n])))
    axes = moving[end]
    sliding = sum(joint.get("type") not in TURNING for joint in axes)
    coupled = sum(joint.find("mimic") is not None for joint in axes)
    if len(axes) != JOINTS or sliding or coupled:
        raise InputError(
            f"{path.name} has {len(axes)} joints from its base to {end}"
            f"{f', {sliding} of them not revolute' if sliding else ''}"
            f"{f', {coupled} of them a mimic of another' if coupled else ''}. "
            f"Depowder plans for six revolute joints. Fix the others, and name the flange's link {TOOL}."
        )
    return end


def settled_flange(name: str, end: Floats, last_origin: Floats, last_link: Mesh) -> tuple[Floats, list[str]]:
    """The flange in the last link frame, from the end link's pose there; and what was assumed."""
    if name.endswith(TOOL):
        askew = np.degrees(np.arccos(min(abs(end[2, 2]), 1)))
        note = (
            f"The z axis of {name}, along which the tool points, is {askew:.0f}° off the last joint's axis."
        )
        note += " If the real tool points along that axis, set nozzle.rotation."
        return end, [] if abs(end[2, 2]) > _ALIGNED else [note]
    # The axis may point either way. Outward is away from the joint before.
    heights = last_link.vertices[:, 2] if last_link.faces.size else end[2:3, 3]
    behind = -last_origin[:3, 3] @ last_origin[:3, 2]
    clues = [end[2, 3] - behind, (heights.min() + heights.max()) / 2 - behind]
    outward = np.sign(next((clue for clue in clues if abs(clue) > _NO_LENGTH), end[2, 2] or 1.0))
    beyond = (outward * (heights - end[2, 3])).max()
    note = f"The URDF has no link {TOOL}, so the tool is taken to point along the last joint's axis, from "
    if outward * end[2, 2] > _ALIGNED:
        doubt = f", though the link reaches {beyond * 1e3:.0f} mm farther" if beyond > _NO_LENGTH else ""
        return end, [f"{note}the origin of {name}{doubt}."]
    flange = np.eye(4)
    flange[:3, :3] = frames_along(np.array([0, 0, outward]))
    flange[2, 3] = end[2, 3] + outward * beyond * (beyond > _NO_LENGTH)
    return flange, [f"{note}the {'outer face' if beyond > _NO_LENGTH else 'origin'} of {name}."]
