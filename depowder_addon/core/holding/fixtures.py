"""Holders for which nothing is printed: a plain post, and the user's own fixture."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ..geometry.frames import frames_along, pose
from ..geometry.shapes import box
from ..inputs.parts import METRES, read_model
from ..model.cell import Body
from ..model.part import Part
from ..runtime.arrays import Floats
from ..runtime.errors import InputError
from ..settings import Settings
from ..settings.holder import HOLDERS
from .grip import Grip, in_file, mount_at
from .mass import shells_mass
from .post import holds, lowest_over, post_top
from .prospects import Prospects
from .shortlist import picked_place

_ALUMINIUM = 2700.0  # kg/m³, taken for a post and for a fixture
_SIDES = frames_along(np.array([(0, 0, 1.0), (0, 0, -1), (1, 0, 0), (-1, 0, 0), (0, 1, 0), (0, -1, 0)]))
_SQUARE = np.array([[-0.5, -0.5], [0.5, 0.5]])
_SEATED = 0.001  # within which a fixture must start from its mounting face


def post_grips(
    part: Part,
    settings: Settings,
    count: int,
    prospects: Prospects,
    earlier: Sequence[Grip],
    height: float | None,
) -> list[Grip]:
    """Under the part as it stands; in a further set-up, under any side that has not yet been down."""
    if settings.cell.holder_width == 0:
        raise InputError("A post of no width holds nothing. Raise cell.holder_width.")
    if not earlier:
        picked = picked_place(part, settings)[0] if settings.holder.pick else None
        return [_post_grip(part, settings, np.eye(3), picked, height)]
    sides = [axes for axes in _SIDES if all(grip.mount[2, :3] @ axes[:, 2] < 0.9 for grip in earlier)]
    if not sides:
        raise InputError(f"{part.name} has stood on all six sides. Lower holder.set_ups.")
    grips = [_post_grip(part, settings, axes, None, height) for axes in sides]
    return sorted(grips, key=lambda grip: prospects.cost(prospects.centre, grip.mount, grip.holder))[:count]


def _post_grip(
    part: Part, settings: Settings, axes: Floats, picked: Floats | None, height: float | None
) -> Grip:
    turned, square = part.moved(mount_at(np.zeros(3), axes, 0)), settings.cell.holder_width * _SQUARE
    mesh = turned.mesh
    middle = (mesh.bounds.mean(axis=0) if picked is None else picked @ axes)[:2]
    if not np.isfinite(lowest_over(mesh, middle + square)):  # as under a ring
        middle = mesh.vertices[np.linalg.norm(mesh.vertices[:, :2] - middle, axis=1).argmin(), :2]
    seat = np.r_[middle, post_top(turned, middle + square)]
    if picked is not None and picked @ axes[:, 2] - seat[2] > settings.cell.holder_width:
        raise InputError("A post can't reach holder.point from below. Pick a place on the part's underside.")
    top = (settings.holder.socket_length if height is None else height) + seat[2] - mesh.bounds[0, 2]
    post = box((*square[0], 0), (*square[1], top))
    instruction = (
        f"Fix the part on the post, with {in_file(part, axes @ seat)} in the part's file over the post's "
        "middle, and turned as the picture shows."
    )
    return Grip(mount_at(axes @ seat, axes, top), post, *shells_mass([post], _ALUMINIUM), instruction)


def fixture_grip(part: Part, settings: Settings, earlier: Sequence[Grip]) -> Grip:
    """The user's mesh, with the part where its own file has it, moved by the holder's offset and rotation."""
    sizes, path = settings.holder, Path(settings.holder.kind)
    if not path.suffix:
        raise InputError(f"holder.kind can't be {sizes.kind!r}. Choose {', '.join(HOLDERS)} or a mesh file.")
    if earlier:
        raise InputError(f"{path.name} holds the part in one way only. Set holder.set_ups to 1.")
    model = read_model(path)
    # The part's matrix is a stretch, by its units and scale, and then a rigid motion.
    left, stretch, right = np.linalg.svd(part.matrix[:3, :3])
    placed = part.matrix.copy()
    placed[:3, :3] = left @ np.diag([1, 1, np.linalg.det(left @ right)]) @ right
    mount = pose(sizes.part_offset, sizes.part_rotation) @ np.linalg.inv(placed)
    units = model.units or settings.part.units
    scale = METRES[units] if units != "auto" else stretch.mean() / settings.part.scale
    fixture = model.mesh.transformed(np.diag([scale, scale, scale, 1]))
    if abs(foot := fixture.bounds[0, 2]) > _SEATED:
        raise InputError(
            f"{path.name} starts at z = {foot * 1e3:.1f} mm. Save it in the part's units, with its mounting "
            "face at z = 0 and z toward the part."
        )
    if not holds(Body(path.stem, fixture), part.moved(mount)):
        raise InputError(
            f"{path.name} does not touch the part. Save both from one assembly, or place the part with "
            "holder.part_offset and holder.part_rotation."
        )
    mass, centre = shells_mass([fixture], _ALUMINIUM)
    note = f"{path.name} is taken to be solid aluminium, of {mass * 1e3:.0f} g."
    return Grip(
        mount, fixture, mass, centre, f"Seat the part in {path.name}, as the picture shows.", notes=(note,)
    )
