"""A beam lattice as one solid, after the 3MF Consortium's Beam Lattice Extension 1.2."""

import numpy as np
from manifold3d import CrossSection, Manifold

from ...geometry.frames import frames_along
from ...geometry.mesh import Mesh
from ...runtime.arrays import Floats, Ints
from ...runtime.errors import InputError
from .booleans import as_mesh, as_solid, united
from .lattice_data import Cap, Lattice
from .polygons import checked_vertices

# A beam is a prism. The more beams there are, the fewer sides each gets, to bound the work of joining them.
_SIDES = ((100, 32), (1000, 16), (5000, 12), (np.inf, 8))
_LARGEST_RADIUS = 1e9
_SLIVER = 0.002  # of the least radius


def lattice_mesh(lattice: Lattice, vertices: Floats, skin: Mesh, clip: Mesh | None) -> Mesh:
    """The beams and balls, clipped, and joined with the object's own triangles."""
    ends, radii, caps = (
        np.array(rows).reshape(-1, 2) for rows in (lattice.ends, lattice.radii, lattice.caps)
    )
    used = np.r_[ends.ravel(), list(lattice.balls)].astype(np.int64)
    if ((used < 0) | (used >= len(vertices))).any():
        raise InputError(f"a beam uses a vertex that is not among its {len(vertices):,}.")
    sizes = np.r_[radii.ravel(), list(lattice.balls.values())]
    if not ((sizes > 0) & (sizes < _LARGEST_RADIUS)).all():
        raise InputError("a beam or a ball has a radius that is not a positive number.")
    vertices = checked_vertices(vertices, used)
    lengths = np.linalg.norm(vertices[ends[:, 1]] - vertices[ends[:, 0]], axis=1)
    kept = (lengths >= lattice.least_length) & (lengths > 0)
    ends, radii, caps = ends[kept], radii[kept], caps[kept]

    balls = np.zeros(len(vertices))
    balls[list(lattice.balls)] = list(lattice.balls.values())
    np.maximum.at(balls, ends[caps == Cap.SPHERE], radii[caps == Cap.SPHERE])
    domed = (caps == Cap.HEMISPHERE) & (balls[ends] < radii)
    sides = next(sides for most, sides in _SIDES if len(ends) <= most)
    ball = Manifold.sphere(1.0, sides)
    pieces = [ball.scale(float(balls[k])).translate(vertices[k]) for k in np.flatnonzero(balls)]
    solid = united(pieces + _beams(vertices, ends, radii, domed, sides))

    if clip is not None:
        border = as_solid(clip, "a lattice's clipping mesh")
        solid = solid ^ border if lattice.keeps_inside else solid - border
    if len(skin.faces):
        solid += as_solid(skin, "the mesh that a lattice belongs to")
    # Where facets of beams and balls nearly coincide, joining leaves slivers that would pass for cracks.
    return as_mesh(solid.as_original().simplify(_SLIVER * float(sizes.min() if len(sizes) else 0)))


def _beams(vertices: Floats, ends: Ints, radii: Floats, domed: np.ndarray, sides: int) -> list[Manifold]:
    """Each is a cone's frustum, with a hemisphere on the ends that are `domed`."""
    starts, axes = vertices[ends[:, 0]], vertices[ends[:, 1]] - vertices[ends[:, 0]]
    lengths = np.linalg.norm(axes, axis=1)
    angles = np.linspace(0, np.pi / 2, sides // 4 + 1)
    outlines = {
        True: np.column_stack([np.cos(angles), np.sin(angles)]).round(15),
        False: np.array([[1.0, 0], [0, 0]]),
    }
    beams = []
    for start, frame, length, (low, high), (low_dome, high_dome) in zip(
        starts, frames_along(axes / lengths[:, None]), lengths, radii, domed.tolist(), strict=True
    ):
        profile = np.r_[outlines[low_dome][::-1] * [low, -low], outlines[high_dome] * high + [0, length]]
        beams.append(Manifold.revolve(CrossSection([profile]), sides).transform(np.c_[frame, start]))
    return beams
