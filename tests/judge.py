"""FCL as a judge of configurations. It has its own kinematics and its own list of pairs."""

from itertools import combinations, product
from types import SimpleNamespace

import fcl
import numpy as np
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation


def frames_of(arm, joints):
    frames = [np.eye(4)]
    for origin, angle in zip(arm.origins, joints, strict=True):
        turn = np.eye(4)
        turn[:3, :3] = Rotation.from_rotvec([0, 0, angle]).as_matrix()
        frames.append(frames[-1] @ origin @ turn)
    return frames


class Judge:
    """Every two bodies are watched, but for neighbours on the arm and two that never move apart."""

    def __init__(self, cell, part):
        self._arm, last = cell.arm, len(cell.home)
        links = [(link.name, k, link.mesh) for k, link in enumerate(cell.arm.links) if len(link.mesh.faces)]
        tools = [
            (body.name, last, body.mesh.transformed(cell.arm.flange))
            for body in (cell.tool.body, cell.tool.pad)
            if body
        ]
        work = [("part", 0, part.mesh), *([("holder", 0, cell.holder.mesh)] if cell.holder else [])]
        room = [(body.name, 0, body.mesh) for body in (cell.table, *cell.obstacles) if body]
        if cell.cabinet is not None:  # as a skin, which the arm must not start beyond
            sides = np.where(np.indices((2, 2, 2)).reshape(3, -1).T, cell.cabinet[1], cell.cabinet[0])
            room.append(("cabinet", 0, SimpleNamespace(vertices=sides, faces=ConvexHull(sides).simplices)))
        carried, standing = tools, work
        if cell.fixed_tip is not None:
            onto_flange = np.linalg.inv(frames_of(cell.arm, cell.home)[-1])
            carried = [(name, last, mesh.transformed(onto_flange)) for name, _, mesh in work]
            standing = [
                ("nozzle", 0, cell.tool.body.mesh.transformed(cell.fixed_tip @ np.linalg.inv(cell.tool.tip)))
            ]
        pairs = [(b, a) for a, b in combinations(links, 2) if b[1] > a[1] + 1]
        pairs += [(body, link) for body, link in product(carried, links) if link[1] < last]
        pairs += product(links + carried, standing)
        pairs += [(body, still) for body, still in product(links + carried, room) if body[1] > 0]
        self._pairs = pairs
        self._bodies = {id(body): _object(body[2]) for body in links + carried + standing + room}

    def gaps(self, joints):
        """{(name, name): metres} in one configuration."""
        frames, gaps = frames_of(self._arm, joints), {}
        for pair in self._pairs:
            bodies = [self._bodies[id(body)] for body in pair]
            for body, (_, frame, _) in zip(bodies, pair, strict=True):
                body.setTransform(fcl.Transform(frames[frame][:3, :3], frames[frame][:3, 3]))
            names = pair[0][0], pair[1][0]
            gaps[names] = min(gaps.get(names, np.inf), max(fcl.distance(*bodies), 0.0))
        return gaps

    def least(self, configurations):
        return np.array([min(self.gaps(joints).values()) for joints in configurations])


def ur3e_clamp_gap(arm, joints):
    """From a 31.5 mm ball at the flange to a 27 mm tube, found among points of the tube's surface."""
    frames = frames_of(arm, joints)
    flange = np.linalg.solve(frames[3], frames[6][:, 3])[:3]
    x, angle, radius = np.meshgrid(np.linspace(-0.2132, 0, 214), np.radians(np.arange(0, 360, 2)), [0.027])
    tube = np.stack([x, radius * np.cos(angle), 0.027 + radius * np.sin(angle)], axis=-1)
    return np.linalg.norm(tube - flange, axis=-1).min() - 0.0315


def _object(mesh):
    model = fcl.BVHModel()
    model.beginModel(len(mesh.vertices), len(mesh.faces))
    model.addSubModel(mesh.vertices, mesh.faces)
    model.endModel()
    return fcl.CollisionObject(model)
