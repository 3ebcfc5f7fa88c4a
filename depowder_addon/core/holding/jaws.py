"""A parallel vice with printed fingertips.

The fingers close along x. Each bears a nest: a pad from which the part's shape is cut, so that the part
lies on its floor, and its edges against its walls.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..geometry.mesh import Mesh, joined
from ..geometry.shapes import box, cylinder
from ..model.cell import Body
from ..model.part import Part
from ..runtime.arrays import Floats
from ..settings.holder import HolderSettings
from .grip import Grip, in_file
from .mass import holding_moment, shells_mass
from .solids import BEYOND, SHELL_SIDES, Solid, mesh_of, part_solid, rod, solid_of, union

NEST_HEIGHT = 0.012
FRICTION = 0.3  # of nylon on nylon
_FRICTION_RADIUS = 0.004  # the mean distance of a nest's floor from its middle
_FIRM = 200.0  # N, about the most that a small vice and printed fingers give
_SHANK_LENGTH = 0.018  # within the vice's body, where it is screwed to a slide
_SCREWS, _SCREW_RADIUS = (0.005, 0.013), 0.0017  # M3, so far below the body's top
_LAYER = 0.0001  # the nest is cut in steps of a printer's layer
_HALF_TURN = np.diag([-1.0, -1, 1, 1])


@dataclass(frozen=True, eq=False)
class Jaws:
    part: Part
    sizes: HolderSettings
    mount: Floats  # (4, 4) from the part's present coordinates
    body_top: float
    width: float  # between the fingers
    depth: float  # of each nest

    @property
    def top(self) -> float:
        return self.body_top + self.sizes.jaw_length

    @cached_property
    def shells(self) -> list[Mesh]:
        """The body, then each finger and its nest."""
        body = cylinder((0, 0, 0), (0, 0, self.body_top), self.sizes.vice_width / 2, SHELL_SIDES)
        pair = [self._finger(self.body_top), self._nest()]
        return [body, *pair, *(shell.transformed(_HALF_TURN) for shell in pair)]

    def _finger(self, foot: float) -> Mesh:
        face, half = self.width / 2, self.sizes.jaw_width / 2
        return box((face, -half, foot), (face + self.sizes.jaw_thickness, half, self.top))

    def _nest(self) -> Mesh:
        face, half = self.width / 2, self.sizes.jaw_width / 2
        return box((face - self.depth, -half, self.top - NEST_HEIGHT), (face + BEYOND, half, self.top))

    def prints(self) -> tuple[Body, ...]:
        part = part_solid(self.part.name, self.part.mesh.transformed(self.mount))
        turns = np.eye(4), _HALF_TURN
        return tuple(
            Body(
                f"fingertip {number}",
                mesh_of(self._fingertip(part.transform(turn[:3]), number)).transformed(turn),
            )
            for number, turn in enumerate(turns, 1)
        )

    def _fingertip(self, part: Solid, marks: int) -> Solid:
        """The one at +x, with this many notches in its shank."""
        inner, outer = self.width / 2 - BEYOND, self.width / 2 + self.sizes.jaw_thickness + BEYOND
        foot, side = self.body_top - _SHANK_LENGTH, self.sizes.jaw_width / 2
        cuts = [rod((inner, 0, z), (outer, 0, z), _SCREW_RADIUS) for z in self.body_top - np.array(_SCREWS)]
        cuts += [
            rod((inner, side, z), (outer, side, z), BEYOND) for z in foot + 0.004 * (1 + np.arange(marks))
        ]
        blank = solid_of(self._finger(foot)) + solid_of(self._nest())
        return max(
            (blank - union([*cuts, self._imprint(part)])).decompose(), key=lambda piece: piece.volume()
        )

    def _imprint(self, part: Solid) -> Solid:
        """All that the part passes through as the finger closes on it, widened sideways by the gap."""
        import manifold3d

        onto_z = np.array([[0.0, 1, 0, 0], [0, 0, 1, 0], [1, 0, 0, 0]])  # slices are taken across z
        low, high = self._nest().bounds
        near = (part ^ solid_of(box(low - 2 * BEYOND, high + 2 * BEYOND))).transform(onto_z)
        levels = np.linspace(self.width / 2, low[0], int(np.ceil(self.depth / _LAYER)) + 1)
        floor, steps = low[0] - BEYOND, []
        for upper, lower in pairwise(levels):
            outline = near.trim_by_plane((0, 0, 1), lower).project()
            outline = outline.scale((1e3, 1e3)).offset(self.sizes.gap * 1e3, manifold3d.JoinType.Round, 2, 24)
            outline = outline.simplify(0.002).scale((1e-3, 1e-3))
            if not outline.is_empty():
                steps.append(outline.extrude(upper - floor).translate((0, 0, floor)))
        return union(steps).transform(np.c_[onto_z[:, :3].T, np.zeros(3)])


def jaws_grip(jaws: Jaws, located: bool, part_mass: float, part_centre: Floats) -> Grip:
    """`located` is whether the nests' walls leave the part no way to slide or turn."""
    sizes, back = jaws.sizes, np.linalg.inv(jaws.mount)
    first, second = (
        in_file(jaws.part, back[:3] @ (x, 0, jaws.top - NEST_HEIGHT / 2, 1))
        for x in (jaws.width / 2, -jaws.width / 2)
    )
    instruction = (
        f"Set the part between the fingertips, number 1 (on the flange's +x side) at {first} in the "
        f"part's file and number 2 at {second}. Press it into their nests and close the vice, "
        f"to {jaws.width * 1e3:.1f} mm."
    )
    notes = []
    if not located:
        notes.append(
            "The part has no corner by which these fingertips could locate it: it can slide or turn in them. "
            "Set it as the picture shows, and rehearse slowly."
        )
    # Friction alone must keep the part from turning about the closing axis: M = 2 μ F ρ.
    moment = holding_moment(
        jaws.part, back[:3] @ (0, 0, jaws.top - NEST_HEIGHT / 2, 1), part_mass, part_centre
    )
    if (force := moment / (2 * FRICTION * _FRICTION_RADIUS)) > _FIRM:
        notes.append(
            f"By friction alone the jaws would need about {round(force, -1):.0f} N to keep this part from "
            "turning. Try it by hand before the run, or print it with a stem."
        )
    fingers, centre = shells_mass(jaws.shells[1:], sizes.density)
    mass = sizes.vice_mass + fingers
    centre = (fingers * centre + sizes.vice_mass * np.array([0, 0, jaws.body_top / 2])) / mass
    return Grip(jaws.mount, joined(jaws.shells), mass, centre, instruction, jaws.prints, tuple(notes))
