"""Which bodies must stay apart, and how far. The planner and the verifier measure this in their own ways."""

from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property, lru_cache
from itertools import combinations, product
from typing import Any

import numpy as np

from ..geometry.containment import closed_shells, winding_numbers
from ..geometry.convex import convex_pieces
from ..geometry.exact import exact_distance, exact_shape
from ..geometry.frames import inverted
from ..geometry.mesh import Mesh, joined
from ..geometry.shapes import box, convex_hull, cylinder
from ..geometry.vectors import placed, vector
from ..model.cell import Arm, Body, Cell, Tool
from ..model.part import Part
from ..runtime.arrays import Floats
from ..runtime.compiled import kernel
from .clamp import CLAMP_GAP, FOREARM, clamp_zone
from .kinematics import link_frames, part_mount

BUILT_TOUCHING = 0.002  # two links that are built nearer than this work as one
_SPECK = 1e-5  # half the side of the cube that stands for a point


class Role(Enum):
    LINK = auto()
    TOOL = auto()
    PART = auto()
    HOLDER = auto()
    OBSTACLE = auto()


@dataclass(frozen=True, eq=False)
class Solid:
    name: str
    frame: int  # the link frame that carries it; 0 stands still
    mesh: Mesh  # in that frame
    role: Role = Role.LINK
    encloses: Floats | None = None  # (3,) a point of the arm. A shell round it is a cabinet, and not solid

    @cached_property
    def hull(self) -> Mesh:
        return convex_hull(self.mesh.vertices)

    @cached_property
    def shape(self) -> Any:
        return exact_shape(self.mesh)

    @cached_property
    def outline(self) -> Floats:
        """Points whose hull holds the solid: its vertices, or if they are many its box's corners."""
        return (self.mesh if len(self.mesh.vertices) < 5000 else box(*self.mesh.bounds)).vertices

    @cached_property
    def interior(self) -> Mesh:
        """The shells that have an inside. An obstacle's open or enclosing shells are skins."""
        if self.encloses is None:
            return self.mesh
        around = self.encloses[None]
        return joined(one for one in closed_shells(self.mesh) if abs(winding_numbers(one, around)[0]) < 0.5)

    @cached_property
    def is_convex(self) -> bool:
        """Solid and equal to its hull, so that the hull can stand for it."""
        return (
            len(self.mesh.faces) < 20_000
            and abs(self.mesh.area - self.hull.area) < 1e-4 * self.hull.area
            and abs(abs(self.mesh.volume) - self.hull.volume) < 1e-4 * self.hull.volume
            and len(self.interior.faces) > 0
        )

    @cached_property
    def pieces(self) -> list[Mesh]:
        """Hulls that together hold it."""
        return [self.hull] if self.is_convex else convex_pieces(self.mesh)


class Rule(Enum):
    """Why a pair is watched."""

    CLEARANCE = auto()
    BUILT_CLOSE = auto()  # built too near for the clearance, so they keep half of their built gap
    CLAMP = auto()  # no bodies, but the shapes that a UR's controller keeps apart


@dataclass(frozen=True, eq=False)
class Pair:
    mover: Solid  # the one whose motion is followed, as the other sees it
    other: Solid
    clearance: float
    rule: Rule = Rule.CLEARANCE
    may_touch: bool = False  # in a contact stroke


def watched_pairs(cell: Cell, part: Part, clearance: float) -> list[Pair]:
    """The tool's pairs first and the base's last."""
    links, tools = _arm_solids(cell.arm), _tool_solids(cell.tool, cell.tool_frame, cell.tool_mount.tobytes())
    held, mount = [(Role.PART, Body("part", part.mesh)), (Role.HOLDER, cell.holder)], part_mount(cell)
    work = [
        Solid(
            body.name, cell.part_frame, body.mesh.transformed(mount) if cell.part_frame else body.mesh, role
        )
        for role, body in held
        if body and body.mesh.faces.size
    ]
    moving = next(link for link in links if link.frame)
    inside = link_frames(cell.arm, cell.home)[0, moving.frame, :3] @ [*moving.mesh.bounds.mean(axis=0), 1]
    room = [
        Solid(body.name, 0, body.mesh, Role.OBSTACLE, inside) if body in cell.obstacles else _slab(body)
        for body in cell.surroundings
        if body.mesh.faces.size
    ]
    carried, standing = (work, tools) if cell.part_frame else (tools, work)
    bolted = [solid for solid in carried if solid.role is not Role.PART]
    apart = [solid for solid in (*carried, *standing) if solid not in bolted]

    pad = tools[0] if cell.tool.pad else None
    pairs = [Pair(a, b, clearance, may_touch=a is pad and b is work[0]) for a, b in product(tools, work)]
    pairs += [Pair(a, b, clearance) for a, b in product(carried, room)]
    for link in reversed(links):
        # The base is bolted down, and the user may have modelled what it is bolted to.
        pairs += [Pair(link, other, clearance) for other in (apart + room if link.frame else apart)]
    for other, mover in [*product(links, bolted), *combinations(links, 2)]:
        gap = _built_gap(cell.arm, tuple(cell.home), mover, other)
        if gap >= 2 * clearance and gap > BUILT_TOUCHING:
            pairs.append(Pair(mover, other, clearance))
        elif gap > (0 if mover in bolted else BUILT_TOUCHING):
            pairs.append(Pair(mover, other, gap / 2, Rule.BUILT_CLOSE))
    return pairs + _clamp_pairs(cell.arm)


def _clamp_pairs(arm: Arm) -> list[Pair]:
    """The ball is a point that keeps its radius more."""
    if arm.clamp_margin is None or (zone := clamp_zone(arm)) is None:
        return []
    flange = Solid("flange", arm.joint_count, box(arm.flange[:3, 3] - _SPECK, arm.flange[:3, 3] + _SPECK))
    tube = Solid("forearm", FOREARM, cylinder(zone.tube[0], zone.tube[1], zone.tube_radius))
    return [Pair(flange, tube, zone.flange_radius + CLAMP_GAP + arm.clamp_margin, Rule.CLAMP)]


@lru_cache(maxsize=2)
def _arm_solids(arm: Arm) -> list[Solid]:
    return [Solid(link.name, k, link.mesh) for k, link in enumerate(arm.links) if link.mesh.faces.size]


@lru_cache(maxsize=16)
def _slab(body: Body) -> Solid:
    return Solid(body.name, 0, body.mesh, Role.OBSTACLE)


@lru_cache(maxsize=2)
def _tool_solids(tool: Tool, frame: int, mount: bytes) -> list[Solid]:
    """They are kept, with their hulls, for the many cells that placing a part tries."""
    placing = np.frombuffer(mount).reshape(4, 4)
    return [Solid(b.name, frame, b.mesh.transformed(placing), Role.TOOL) for b in (tool.pad, tool.body) if b]


@lru_cache(maxsize=64)
def _built_gap(arm: Arm, home: tuple[float, ...], mover: Solid, other: Solid) -> float:
    """How near two bodies of the arm are built. What is bolted to the flange counts as one more link.

    It is 0 for neighbours, which are never checked. With one link between them two may be closer than any
    clearance, so it is their gap with the arm unfolded. For all others it is infinite.
    """
    place = mover.frame + (mover.role is not Role.LINK)
    if place - other.frame < 2:
        return 0.0
    if sum(other.frame < link.frame < place for link in _arm_solids(arm)) > 1:
        return np.inf
    unfolded = link_frames(arm, np.array([home, np.clip(0, arm.lower, arm.upper)]))
    poses = np.linalg.solve(unfolded[:, other.frame], unfolded[:, mover.frame])
    gap = max(exact_distance(mover.shape, pose, other.shape) for pose in poses)
    return gap if gap or mover.role is Role.LINK else np.inf  # a tool that digs into the wrist is a fault


def levers(cell: Cell, vertices: Floats, frame: int, other: Solid) -> tuple[Floats, float]:
    """Lipschitz bounds, in m/rad, on the gap between these vertices of a link frame and `other`.

    Each is the distance from the joint's axis of whichever body always stays nearer to it. The second
    result is the farthest that the vertices can be from any of these axes.
    """
    origins, (first, last) = cell.arm.origins, sorted((frame, other.frame))
    result = np.zeros(cell.arm.joint_count)
    if first == last:
        return result, 0.0
    inner, outer = (vertices, other.outline) if frame == first else (other.outline, vertices)
    inward = _swing_radii(outer, np.ascontiguousarray(origins[last - 1 : first : -1]))[::-1]
    inner = (inner - origins[first, :3, 3]) @ origins[first, :3, :3]
    outward = _swing_radii(inner, inverted(origins[first + 1 : last]))
    result[first:last] = np.minimum(inward, outward)
    return result, max(outward if frame == first else inward)


@kernel
def _swing_radii(vertices: Floats, steps: Floats) -> Floats:
    """The vertices' greatest distance from the z axis, and from each next one along a chain of joints."""
    # What a joint sweeps is held in a ball on its axis.
    radii, low, high, ball = np.zeros(len(steps) + 1), np.inf, -np.inf, 0.0
    for row in range(len(vertices)):
        low, high = min(low, vertices[row, 2]), max(high, vertices[row, 2])
    height = (low + high) / 2
    for row in range(len(vertices)):
        x, y, z = vector(vertices[row])
        radii[0], ball = max(radii[0], np.hypot(x, y)), max(ball, np.sqrt(x * x + y * y + (z - height) ** 2))
    for k in range(len(steps)):
        x, y, height = placed(steps[k], (0.0, 0.0, height))
        ball += np.hypot(x, y)
        radii[k + 1] = ball
    return radii
