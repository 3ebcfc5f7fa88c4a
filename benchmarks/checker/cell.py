"""The reference cells as exact collision meshes."""

from itertools import combinations

import fcl
import numpy as np
import trimesh

from .arm import link_meshes

NOZZLE_LENGTH, NOZZLE_RADIUS, PIPE_RADIUS, HOLDER_WIDTH = 0.10, 0.01, 0.015, 0.02
CABINET = np.array([[-0.35, -0.45, 0], [0.75, 0.45, 0.85]])
OPEN_ROOM = np.array([[-9, -9, 0], [9, 9, 9]])
ROUNDING = 1e-9


def solid(mesh: trimesh.Trimesh) -> fcl.CollisionObject:
    model = fcl.BVHModel()
    model.beginModel(len(mesh.vertices), len(mesh.faces))
    model.addSubModel(mesh.vertices, mesh.faces)
    model.endModel()
    return fcl.CollisionObject(model)


def post_under(part: trimesh.Trimesh) -> trimesh.Trimesh:
    (x, y, _), half = part.bounds.mean(axis=0), HOLDER_WIDTH / 2
    top = max(part.bounds[0, 2], 1e-6)
    return trimesh.creation.box(bounds=[[x - half, y - half, 0], [x + half, y + half, top]])


def rod(radius: float, start: float, end: float) -> trimesh.Trimesh:
    return trimesh.creation.cylinder(radius, segment=[[0, 0, start], [0, 0, end]])


def place(body: fcl.CollisionObject, frame: np.ndarray) -> None:
    body.setTransform(fcl.Transform(frame[:3, :3], frame[:3, 3]))


def box_meets(box: np.ndarray, frames: np.ndarray, other: np.ndarray) -> np.ndarray:
    """For each frame, whether the bounds of the moved `box` overlap `other`. Boxes are two corners."""
    low, high = moved_bounds(box, frames)
    return ((low <= other[1]) & (high >= other[0])).all(axis=1)


def moved_bounds(box: np.ndarray, frames: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    centre = frames[:, :3, :3] @ box.mean(axis=0) + frames[:, :3, 3]
    half = np.abs(frames[:, :3, :3]) @ (box[1] - box[0]) / 2 + ROUNDING
    return centre - half, centre + half


class Cell:
    """The arm, what it carries and what stands round it.

    With `fixed_tip` the nozzle stands still there, and the flange, now at `first_flange`, carries the part.
    """

    def __init__(
        self,
        part: trimesh.Trimesh,
        holder: trimesh.Trimesh,
        cabinet: bool,
        fixed_tip: np.ndarray | None,
        first_flange: np.ndarray,
    ) -> None:
        self.links, work = link_meshes(), {"part": part, "holder": holder}
        if fixed_tip is None:
            carried, standing = {"nozzle": rod(NOZZLE_RADIUS, 0, NOZZLE_LENGTH)}, work
        else:
            carried = {n: m.copy().apply_transform(np.linalg.inv(first_flange)) for n, m in work.items()}
            standing = {
                "nozzle": rod(NOZZLE_RADIUS, -NOZZLE_LENGTH, 0),
                "pipe": rod(PIPE_RADIUS, -2, -NOZZLE_LENGTH),
            }
            standing = {n: m.apply_transform(fixed_tip) for n, m in standing.items()}
        self.meshes = self.links | carried | standing
        self.bodies = {name: solid(mesh) for name, mesh in self.meshes.items()}
        self.room = CABINET if cabinet else OPEN_ROOM
        links, self.carried = list(self.links), list(carried)
        self.pairs = [(a, b) for (i, a), (j, b) in combinations(enumerate(links), 2) if j > i + 1]
        self.pairs += [(a, b) for a in links[:-1] for b in carried]
        self.pairs += [(a, b) for a in [*links, *carried] for b in standing]
        if fixed_tip is not None:
            self.pairs.append(("wrist3", "part"))

    def contacts(self, frames: np.ndarray) -> dict[int, tuple[str, str]]:
        """A pair of bodies that touch, for each row of (n, 7, 4, 4) link frames that has one."""
        moving = dict(zip(self.links, frames.swapaxes(0, 1), strict=True))
        moving |= dict.fromkeys(self.carried, frames[:, -1])
        poses = dict.fromkeys(self.meshes, np.broadcast_to(np.eye(4), frames[:, 0].shape)) | moving
        found: dict[int, tuple[str, str]] = {}
        for name in list(moving)[1:]:  # the base stands on the table
            for row, wall in self._walls_met(name, poses[name]).items():
                found.setdefault(row, (name, wall))
        inverses = {name: np.linalg.inv(pose) for name, pose in poses.items()}
        for a, b in self.pairs:
            near = box_meets(self.meshes[a].bounds, inverses[b] @ poses[a], self.meshes[b].bounds)
            near &= box_meets(self.meshes[b].bounds, inverses[a] @ poses[b], self.meshes[a].bounds)
            for row in np.flatnonzero(near):
                place(self.bodies[a], poses[a][row])
                place(self.bodies[b], poses[b][row])
                if fcl.collide(self.bodies[a], self.bodies[b]):
                    found.setdefault(row, (a, b))
        return found

    def _walls_met(self, name: str, poses: np.ndarray) -> dict[int, str]:
        low, high = moved_bounds(self.meshes[name].bounds, poses)
        met = {}
        for row in np.flatnonzero(((low < self.room[0]) | (high > self.room[1])).any(axis=1)):
            corners = trimesh.transform_points(self.meshes[name].convex_hull.vertices, poses[row])
            if (corners < self.room[0]).any() or (corners > self.room[1]).any():
                met[row] = "table" if corners[:, 2].min() < 0 else "cabinet"
        return met
