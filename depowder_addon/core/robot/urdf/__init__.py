"""A URDF file or a xacro template as a chain of six joints that all turn about z."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...geometry.mesh import Mesh, joined
from ...runtime.arrays import Floats
from .elements import origin_of, read_robot, required
from .flange import end_link
from .followers import follower_motions, stillest, swept
from .joints import JointTree, limits_of, z_onto_axis
from .shapes import Shape, shape_elements


@dataclass(frozen=True, eq=False)
class Description:
    """What a URDF says of an arm. Its meshes are loaded when they are asked for."""

    name: str
    origins: Floats
    end_name: str
    end: Floats  # (4, 4) that link's pose in the last frame
    limits: Floats  # (joints, 3) lower, upper, speed
    joint_names: tuple[str, ...]
    link_names: tuple[str, ...]
    visuals: tuple[Shape, ...]
    collisions: tuple[Shape, ...]
    sweeps: dict[
        str, Floats
    ]  # of each link that mimics a joint: (…, 4, 4) its moves from where it is at zero
    frozen: tuple[str, ...]  # joints that could move a shape, and are neither the arm's nor follow it

    def solid(self, frame: int) -> Mesh:
        """All that a link frame carries, or that moves about in it."""
        shapes = [shape for shape in self.collisions if shape.frame == frame]
        return joined(
            swept(s.load(), self.sweeps[s.link]) if s.link in self.sweeps else s.load() for s in shapes
        )


def read_description(path: Path) -> Description:
    """The Base frame is the link `base` if there is one, and the flange is `tool0`, as in ROS-Industrial."""
    robot = read_robot(path)
    tree = JointTree(robot)
    end = end_link(path, tree)
    axes = tree.moving(end)
    own_links = [required(joint, "child", "link") for joint in axes]
    frames = [tree.pose("base") if "base" in tree.above and not tree.moving("base") else np.eye(4)]
    frames += [tree.pose(name) @ z_onto_axis(joint) for name, joint in zip(own_links, axes, strict=True)]

    shapes: dict[str, list[Shape]] = {"visual": [], "collision": []}
    sweeps, frozen = {}, []
    for link in robot.findall("link"):
        name = link.get("name", "")
        if not (solids := shape_elements(link, "collision")):
            continue
        frame = sum(joint in axes for joint in tree.moving(name))
        if motions := follower_motions(tree, name, axes, frames[0]):
            mesh = joined(Shape(frame, name, origin_of(one), one, path.parent).load() for one in solids)
            frame = stillest(motions, mesh)
        at_zero = np.linalg.solve(frames[frame], tree.pose(name))
        if motions and motions[frame].ndim > 2:
            sweeps[name] = motions[frame] @ np.linalg.inv(at_zero)
        frozen += [joint.get("name", "") for joint in tree.moving(name) if tree.leader(joint)[0] not in axes]
        for kind, found in shapes.items():
            found += [
                Shape(frame, name, at_zero @ origin_of(element), element, path.parent)
                for element in shape_elements(link, kind)
            ]
    return Description(
        robot.get("name") or path.name.partition(".")[0],
        np.linalg.solve(frames[:-1], frames[1:]),
        end,
        np.linalg.solve(frames[-1], tree.pose(end)),
        np.array([limits_of(joint) for joint in axes]),
        tuple(joint.get("name") or f"joint_{k + 1}" for k, joint in enumerate(axes)),
        ("base", *own_links),
        tuple(shapes["visual"]),
        tuple(shapes["collision"]),
        sweeps,
        tuple(dict.fromkeys(frozen)),
    )
