"""The flat plate across which the stripes are blasted, and where they lie on it.

In the coupon's own coordinates its face is z = 0, the stripes run along y, and the near row lies at −y.
"""

from dataclasses import dataclass

import numpy as np

from ..geometry.mesh import Mesh
from ..geometry.shapes import box, convex_hull
from ..holding.solids import mesh_of, solid_of
from ..runtime.arrays import Floats
from ..settings import Settings
from .stripes import BellJet, Stripes, choose_stripes

STEADY = 0.012  # the middle of each stripe, which has its full width
_FADE = 2.0  # jet widths from its axis, beyond which the dose is negligible
_THICKNESS = 0.004
_BORDER, _NOTCH = 0.006, 0.01
_LUG = np.array([0.012, 0.008, 0.016])  # on the back, for jaws


@dataclass(frozen=True, eq=False)
class Coupon:
    mesh: Mesh
    stripes: Stripes
    middles: Floats  # (n, 3) of the stripes
    lengths: Floats  # (n,) over which the jet is on
    held_at: Floats  # (3,) on its back


def design_coupon(settings: Settings) -> Coupon:
    """As small as lets no stripe's faint flank widen its neighbour."""
    stripes, jet = choose_stripes(settings.jet), BellJet.expected(settings.jet)
    fades = _FADE * jet.widths(stripes.distances).reshape(2, -1)
    halves = jet.stripe_widths(stripes).reshape(2, -1) / 2
    # Each row's stripes get narrower, so the wider of two neighbours sets their distance.
    places = np.cumsum(np.c_[halves[:, 0], (halves + fades)[:, :-1]], axis=1)
    width = (places + halves)[:, -1].max()
    places *= width / (places + halves)[:, -1:]  # the narrower row spreads out
    near, far = STEADY + 2 * fades[:, 0]
    depth = near + far + _BORDER
    levels = np.broadcast_to([[(near - depth) / 2], [(depth - far) / 2]], places.shape)
    middles = np.column_stack([places.ravel() - width / 2, levels.ravel(), np.zeros(places.size)])

    x, y = width / 2 + _BORDER, depth / 2 + _BORDER
    outline = [(-x + _NOTCH, -y), (x, -y), (x, y), (-x, y), (-x, -y + _NOTCH)]
    mesh = convex_hull(np.array([(*corner, z) for corner in outline for z in (0, -_THICKNESS)]))
    held_at = np.array([0, 0, -_THICKNESS])
    if settings.holder.kind == "jaws":
        lug = box(held_at - _LUG * [0.5, 0.5, 1], held_at + _LUG * [0.5, 0.5, 0] + [0, 0, _THICKNESS / 2])
        mesh, held_at = mesh_of(solid_of(mesh) + solid_of(lug)), held_at + _LUG * [0.25, 0.5, -0.75]
    return Coupon(mesh, stripes, middles, STEADY + 2 * fades.ravel(), held_at)
