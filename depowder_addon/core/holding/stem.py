"""The stem that is printed with the part. It plugs into a socket, and narrows to a neck that snaps."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ..geometry.mesh import Mesh, joined
from ..geometry.shapes import convex_hull
from ..model.cell import Body
from ..model.part import Part
from ..runtime.arrays import Floats
from ..settings.holder import HolderSettings
from .grip import Grip, in_file
from .mass import holding_moment, shells_mass
from .solids import ROUND, SHELL_SIDES, Solid, mesh_of, part_solid, solid_of, union
from .stem_socket import Socket

NECK = 0.75  # of the stem's width
_NECK_LENGTH, _TAPER_LENGTH = 0.001, 0.002

_STRENGTH = 45e6  # nylon 12's, in bending
_SAFETY = 2.0


@dataclass(frozen=True, eq=False)
class Stem:
    """One stem on a part, in the frame of the socket that holds it. Its flat faces +x."""

    part: Part
    socket: Socket
    mount: Floats  # (4, 4) from the part's present coordinates
    slope: Floats  # (2,) dz/dx and dz/dy of the face on which it stands
    relief: tuple[float, float]  # how far below that plane its neck starts, and how far above it ends

    @property
    def sizes(self) -> HolderSettings:
        return self.socket.sizes

    @property
    def root(self) -> Floats:
        """Where its axis meets the part, in the part's present coordinates."""
        return np.linalg.solve(self.mount, [0, 0, self.socket.top + self.sizes.stem_length, 1])[:3]

    @cached_property
    def shell(self) -> Mesh:
        """A convex shell round all of it."""
        return convex_hull(np.concatenate(self._rings(SHELL_SIDES, 1 / np.cos(np.pi / SHELL_SIDES))))

    def _rings(self, sides: int, growth: float = 1.0) -> list[Floats]:
        """The sections at its foot, at each end of the taper, and inside the part."""
        angles, radius = np.arange(sides) * 2 * np.pi / sides, growth * self.sizes.stem_width / 2
        circle, (below, above) = np.column_stack([np.cos(angles), np.sin(angles)]), self.relief
        root = self.socket.top + self.sizes.stem_length

        def ring(radius: float, level: float) -> Floats:
            return np.column_stack([radius * circle, root + level + radius * circle @ self.slope])

        return [
            np.column_stack([radius * circle, np.full(sides, self.socket.floor)]),
            ring(radius, -below - _NECK_LENGTH - _TAPER_LENGTH),
            ring(NECK * radius, -below - _NECK_LENGTH),
            ring(NECK * radius, above),
        ]

    def solid(self, marks: int) -> Solid:
        """With this many grooves across its flat, by which it is told from the part's other stems."""
        foot, shoulder, neck, end = self._rings(ROUND)
        within = neck - [0, 0, _TAPER_LENGTH / 2]
        stem = solid_of(convex_hull(np.r_[foot, shoulder, neck])) + solid_of(convex_hull(np.r_[within, end]))
        return self.socket.keyed(stem, marks)

    def shell_beside(self, held: "Stem") -> Mesh:
        """Its shell in the holder's frame while the part is held by another stem."""
        return self.shell.transformed(held.mount @ np.linalg.inv(self.mount))


@dataclass(frozen=True, eq=False, kw_only=True)
class StemGrip(Grip):
    stem: Stem


def stem_grip(stems: Sequence[Stem], held: Stem, notes: tuple[str, ...]) -> StemGrip:
    """The part with all these stems, held by one of them."""
    shells = [*held.socket.shells, *(stem.shell_beside(held) for stem in stems)]
    number = stems.index(held) + 1
    which = "the stem" if len(stems) == 1 else f"the stem with {number} groove{'s' * (number > 1)}"
    instruction = (
        f"Push {which}, at {in_file(held.part, held.root)} in the part's file, to the bottom of the socket "
        "with its flat toward the set screw, and tighten the screw."
    )
    if len(stems) > 1:
        instruction += " Snap off no stem until the last set-up is done."
    mass, centre = shells_mass(shells, held.sizes.density)
    prints = partial(_prints, tuple(stems), held)
    return StemGrip(held.mount, joined(shells), mass, centre, instruction, prints, notes, stem=held)


def with_other_stems(grips: Sequence[Grip]) -> list[Grip]:
    """The set-ups of one part, each with the stems of all the others in its holder and its prints."""
    stems = [grip.stem for grip in grips if isinstance(grip, StemGrip)]
    return [stem_grip(stems, grip.stem, grip.notes) if isinstance(grip, StemGrip) else grip for grip in grips]


def with_notes(grip: StemGrip, mass: float, centre: Floats) -> StemGrip:
    """Says so if the neck may break under a part of this mass, or if the part's holes get capped."""
    part, root, sizes, notes = grip.stem.part, grip.stem.root, grip.stem.sizes, []
    moment = holding_moment(part, root, mass, centre)
    needed = np.cbrt(32 * _SAFETY * moment / (np.pi * _STRENGTH)) / NECK  # from σ = 32 M / (π d³)
    if needed > sizes.stem_width:
        notes.append(
            f"The stem's neck may break under a part of {mass * 1e3:.0f} g. "
            f"In nylon, raise holder.stem_width to {np.ceil(needed * 1e3):.0f} mm."
        )
    if (part.mesh.neighbours < 0).any():
        notes.append("The part's mesh is not closed, so its holes are capped in the print. Look it over.")
    return replace(grip, notes=(*notes, *grip.notes))


def _prints(stems: tuple[Stem, ...], held: Stem) -> tuple[Body, ...]:
    pieces = [part_solid(held.part.name, held.part.mesh.transformed(held.mount))]
    for number, stem in enumerate(stems, 1):
        motion = held.mount @ np.linalg.inv(stem.mount)
        pieces.append(stem.solid(number if len(stems) > 1 else 0).transform(motion[:3]))
    return Body("part with stem", mesh_of(union(pieces))), Body("socket", mesh_of(held.socket.solid()))
