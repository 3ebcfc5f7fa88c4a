"""One way of holding a part."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..geometry.frames import unit
from ..geometry.mesh import Mesh
from ..model.cell import Body
from ..model.part import Part
from ..runtime.arrays import Floats


@dataclass(frozen=True, eq=False)
class Grip:
    """The holder's frame has its origin in the flange's face, or on the table, and z toward the part."""

    mount: Floats  # (4, 4) rigid, from the part's present coordinates to the holder's frame
    holder: Mesh  # convex shells that contain the hardware; a user's own fixture may be any mesh
    mass: float  # of the holder
    centre_of_gravity: Floats  # (3,) of the holder
    instruction: str  # how to mount the part, for a technician
    prints: Callable[[], tuple[Body, ...]] = tuple  # printable solids, assembled in the holder's frame
    notes: tuple[str, ...] = ()  # what the user should know about it


def mount_at(point: Floats, axes: Floats, height: float) -> Floats:
    """The mount that takes `point` to (0, 0, height), and the columns of `axes` to x, y and z."""
    mount = np.eye(4)
    mount[:3, :3], mount[:3, 3] = axes.T, np.array([0, 0, height]) - point @ axes
    return mount


def in_file(part: Part, point: Floats, figures: int = 3) -> str:
    """A point as the part's own file has it, to so many figures of the part's size."""
    back = np.linalg.inv(part.matrix)
    size = np.ptp(part.mesh.bounds, axis=0).max() * np.linalg.norm(back[:3, :3], 2)
    digits = max(0, figures - 1 - int(np.floor(np.log10(size))))
    return "({})".format(", ".join(f"{x:z.{digits}f}" for x in back[:3] @ np.r_[point, 1]))


def how_to_keep(part: Part, point: Floats, axis: Floats) -> str:
    """The settings that give this grip again. Other settings would move it, but what is printed stays."""
    direction = ", ".join(f"{x:z.6f}" for x in unit(np.linalg.solve(part.matrix[:3, :3], axis)))
    return (
        "To plan again for the same prints, set holder.pick = true, "
        f"holder.point = [{in_file(part, point, 7)[1:-1]}] and holder.direction = [{direction}]."
    )
