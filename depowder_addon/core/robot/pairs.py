"""Which bodies must stay apart, and how far. The planner and the verifier measure this in their own ways."""

from dataclasses import dataclass
from enum import Enum, auto
from functools import cache, cached_property, lru_cache
from itertools import combinations, product

import numpy as np

from ..geometry.containment import closed_shells, winding_numbers
from ..geometry.convex import convex_pieces
from ..geometry.exact import exact_distance, exact_shape
from ..geometry.mesh import Mesh, joined
from ..geometry.shapes import box, convex_hull, cylinder
from ..model.cell import Arm, Cell, Tool
from ..model.part import Part
from ..runtime.arrays import Floats
from .clamp import CLAMP_GAP, FOREARM, clamp_zone
from .kinematics import link_frames

BUILT_TOUCHING = 0.002  # two links that are built nearer than this work as one
_SPECK = 1e-5  # half the side of the cube that stands for a point


@dataclass(frozen=True, eq=False)
class Solid:
    name: str
    frame: int  # the link frame that carries it; 0 stands still
    mesh: Mesh  # in that frame
    encloses: Floats | None = None  # (3,) a point of the arm. A shell round it is a cabinet, and not solid

    @cached_property
    def hull(self) -> Mesh:
        return convex_hull(self.mesh.vertices)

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
    mover: Solid  # the one farther along the arm
    other: Solid
    clearance: float
    rule: Rule = Rule.CLEARANCE
    may_touch: bool = False  # in a contact stroke


def watched_pairs(cell: Cell, part: Part, clearance: float) -> list[Pair]:
    """The tool's pairs first and the base's last. The part's `Solid` holds `part.mesh` itself."""
    links, tools, built = _arm_solids(cell.arm, cell.tool, tuple(cell.home))
    work = Solid("part", 0, part.mesh)
    moving = next(solid for solid in (*links, *tools) if solid.frame)
    inside = link_frames(cell.arm, cell.home)[0, moving.frame, :3] @ [*moving.mesh.bounds.mean(axis=0), 1]
    fixtures = [
        Solid(body.name, 0, body.mesh, inside if body in cell.obstacles else None)
        for body in cell.fixtures
        if body.mesh.faces.size
    ]

    pairs = []
    for mover, other in product([*tools, *reversed(links)], [work, *fixtures]):
        # The base is bolted down, and the user may have modelled what it is bolted to.
        if mover.frame > 0 or other is work or (cell.holder and other.mesh is cell.holder.mesh):
            pressed = bool(cell.tool.pad) and mover is tools[0] and other is work
            pairs.append(Pair(mover, other, clearance, may_touch=pressed))
    for (mover, other), gap in built.items():
        if gap >= 2 * clearance and gap > BUILT_TOUCHING:
            pairs.append(Pair(mover, other, clearance))
        elif gap > BUILT_TOUCHING or mover in tools:
            pairs.append(Pair(mover, other, gap / 2, Rule.BUILT_CLOSE))
    return pairs + _clamp_pairs(cell.arm)


def _clamp_pairs(arm: Arm) -> list[Pair]:
    """The ball is a point that keeps its radius more."""
    if arm.clamp_margin is None or (zone := clamp_zone(arm)) is None:
        return []
    flange = Solid("flange", len(arm.origins), box(arm.flange[:3, 3] - _SPECK, arm.flange[:3, 3] + _SPECK))
    tube = Solid("forearm", FOREARM, cylinder(zone.tube[0], zone.tube[1], zone.tube_radius))
    return [Pair(flange, tube, zone.flange_radius + CLAMP_GAP + arm.clamp_margin, Rule.CLAMP)]


@lru_cache(maxsize=2)
def _arm_solids(
    arm: Arm, tool: Tool, home: tuple[float, ...]
) -> tuple[list[Solid], list[Solid], dict[tuple[Solid, Solid], float]]:
    """The links, the tool's bodies, and the pairs among them that a motion could bring together.

    The tool counts as one more link. With one link between them, two may be built closer than any
    clearance, so these pairs come with their gap when the arm is unfolded. The others' is infinite.
    """
    last = len(arm.origins)
    links = [Solid(link.name, k, link.mesh) for k, link in enumerate(arm.links) if link.mesh.faces.size]
    tools = [Solid(one.name, last, one.mesh.transformed(arm.flange)) for one in (tool.pad, tool.body) if one]
    unfolded = link_frames(arm, np.array([home, np.clip(0, arm.lower, arm.upper)]))
    shape = cache(lambda solid: exact_shape(solid.mesh))
    built = {}
    for other, mover in [*product(links, tools), *combinations(links, 2)]:
        apart = mover.frame + (mover in tools) - other.frame
        if apart >= 2:
            built[mover, other] = np.inf
        if apart >= 2 and sum(other.frame < link.frame < other.frame + apart for link in links) < 2:
            poses = np.linalg.solve(unfolded[:, other.frame], unfolded[:, mover.frame])
            built[mover, other] = max(exact_distance(shape(mover), pose, shape(other)) for pose in poses)
            if mover in tools and built[mover, other] == 0:  # a tool that digs into the wrist is a fault
                built[mover, other] = np.inf
    return links, tools, built


def levers(cell: Cell, vertices: Floats, frame: int, other: Solid) -> tuple[Floats, float]:
    """How fast each joint can change the gap between these vertices of a link frame and `other`, in m/rad.

    It is the distance from the joint's axis of whichever body always stays nearer to it. The second
    result is the farthest that the vertices can be from any of these axes.
    """
    joints, origins = range(other.frame, frame), cell.arm.origins
    inward = _swing_radii(vertices, [origins[k] for k in joints[:0:-1]])[::-1]
    outward = _swing_radii(
        (other.outline - origins[other.frame, :3, 3]) @ origins[other.frame, :3, :3],
        [np.linalg.inv(origins[k]) for k in joints[1:]],
    )
    result = np.zeros(6)
    result[other.frame : frame] = np.minimum(inward, outward)[: len(joints)]
    return result, max(inward)


def _swing_radii(vertices: Floats, steps: list[Floats]) -> list[float]:
    """The vertices' greatest distance from the z axis, and from each next one along a chain of joints."""
    # What a joint sweeps is held in a ball on its axis.
    centre = np.array([0, 0, (vertices[:, 2].min() + vertices[:, 2].max()) / 2, 1])
    radii, ball = [np.hypot(*vertices[:, :2].T).max()], np.linalg.norm(vertices - centre[:3], axis=1).max()
    for step in steps:
        centre = step @ centre
        ball += np.hypot(*centre[:2])
        radii.append(ball)
        centre[:2] = 0
    return radii
