"""The jet with its edges blurred, so that the dose has a slope in where it aims and from where.

With u = ρ² / w², the light l and c = cos(incidence), a point gets in a second

    wear = (r / w)² · I(u) · l² · max(c, 0) · S((far + h) / depth)
    dose = wear · S((c − least cosine) / graze) · S((near − h) / depth)

where S is the smooth step 3x² − 2x³ and I is a polynomial fitted to the blurred footprint. The kernels work
in single precision on a jet's `Neighbours`, so that many points go at once.
"""

from typing import Any, NamedTuple

import numpy as np

from ..geometry.vectors import Vector, along, dot, minus, scaled, store, vector
from ..runtime.arrays import Floats, Single
from ..runtime.compiled import kernel, simd
from .jet import Jet, intensity_at
from .neighbours import LIGHT, NORMAL, PLACE, Neighbours

DOSE, WEAR = 0, 1

_single: Single = np.float32
_ZERO, _ONE, _TWO, _THREE, _FOUR, _SIX = (_single(k) for k in (0, 1, 2, 3, 4, 6))


class SoftJet(NamedTuple):
    radius: Single
    widening: Single
    near: Single
    far: Single
    min_cosine: Single
    per_depth: Single  # 1 / the width of the blur inside each end of the range
    per_graze: Single  # 1 / the width of the blur inside the least cosine
    rim: Single  # I = a s² + b s³ + c s⁴, with s = (rim − u) · per_rim held between 0 and 1
    per_rim: Single
    a: Single
    b: Single
    c: Single


class Pulls(NamedTuple):
    """For each jet, the worth of what it gives in a second, and how that changes."""

    worth: Floats  # (n,)
    by_aim: Floats  # (n, 3) gradients
    by_direction: Floats
    sizes: Floats  # (n, 3) the sums of the sizes of the points' pulls: sideways, along the jet, and turning
    stiffness: Floats  # (n,) Σ the points' stiffness × their dose


def soften(jet: Jet, rim: float, depth: float, graze: float) -> SoftJet:
    """Blurs are shares: of the radius, either side of an edge; of the range; and of the range of cosines."""
    # A Gaussian blur in the plane keeps the jet's media. One that is smooth already gets less of it.
    radii = np.linspace(0.5, 119.5, 120) / 120 * (jet.extent + rim)
    sharp = intensity_at(jet, radii**2)
    sigma = max(rim / 2 * float(jet.profile[-1]) ** 0.25, 0.02)
    shifts = np.sqrt(-2 * np.log((np.arange(64) + 0.5) / 64)) * sigma * np.exp(2.399963j * np.arange(64))
    blurred = intensity_at(jet, np.abs(radii[:, None] + shifts) ** 2).mean(axis=1)
    outer = (jet.extent + 2 * sigma) ** 2
    flat = radii[np.argmax(blurred < 0.98 * sharp[0])] ** 2 * (sharp[len(sharp) // 4] > 0.98 * sharp[0])
    shares = np.clip((outer - radii**2) / (outer - flat), 0, 1)[:, None] ** np.arange(2, 5)
    weights = np.sqrt(radii)[:, None]
    fit = np.linalg.lstsq(shares * weights, blurred * weights[:, 0], rcond=None)[0]
    fit *= (sharp @ radii) / (shares @ fit @ radii)
    edges = 1 / (depth * jet.far), 1 / (graze * (1 - jet.min_cosine)), outer, 1 / (outer - flat)
    return SoftJet(*map(_single, (jet.radius, jet.widening, jet.near, jet.far, jet.min_cosine, *edges, *fit)))


@kernel
def add_doses(
    jet: SoftJet, near: Neighbours, aims: Floats, directions: Floats, seconds: Floats, totals: Floats
) -> None:
    """Add each jet's `DOSE` and `WEAR` to the (points, 2) totals."""
    rates = np.empty((2, near.most), np.float32)
    for row in range(len(aims)):
        first, end = near.firsts[row], near.firsts[row + 1]
        _rates(jet, near.columns, first, end, _view(near, row, aims, directions), rates)
        time = _single(seconds[row])
        for slot, point in enumerate(near.points[first:end]):
            totals[point, DOSE] += time * rates[DOSE, slot]
            totals[point, WEAR] += time * rates[WEAR, slot]


@kernel
def find_pulls(
    jet: SoftJet, near: Neighbours, aims: Floats, directions: Floats, prices: Floats, pulls: Pulls
) -> None:
    """`prices` is (points, 3): the worth of a second of `DOSE`, of `WEAR`, and the stiffness."""
    gathered = np.empty((3, near.most), np.float32)
    for row in range(len(aims)):
        first, end = near.firsts[row], near.firsts[row + 1]
        for slot, point in enumerate(near.points[first:end]):
            for k in range(3):
                gathered[k, slot] = prices[point, k]
        sums, radial, facing, tilting, shading, sizes = _sums(
            jet, near.columns, first, end, _view(near, row, aims, directions), gathered
        )
        (worth, axial, stiffness), direction = sums, vector(directions[row])
        by_offset = along(along(radial, direction, axial), facing, -jet.widening / jet.radius)
        turn = along(tilting, facing, 1.0)
        turn = along(
            along(turn, vector(near.tangents[row, 0]), shading[0]), vector(near.tangents[row, 1]), shading[1]
        )
        pulls.worth[row], pulls.stiffness[row] = worth, stiffness
        store(pulls.by_aim[row], scaled(by_offset, -1.0))
        store(pulls.by_direction[row], along(turn, direction, -dot(turn, direction)))
        store(pulls.sizes[row], sizes)


@simd
def _view(near: Neighbours, row: int, aims: Floats, directions: Floats) -> tuple[Single, ...]:
    """A jet's aim and direction, and its turn along each tangent since its neighbours were found."""
    (x, y, z), (a, b, c) = vector(aims[row]), vector(directions[row])
    turned = minus((a, b, c), vector(near.directions[row]))
    u, v = dot(turned, vector(near.tangents[row, 0])), dot(turned, vector(near.tangents[row, 1]))
    return _single(x), _single(y), _single(z), _single(a), _single(b), _single(c), _single(u), _single(v)


@simd
def _unit_interval(value: Single) -> Single:
    value = value if value < _ONE else _ONE
    return value if value > _ZERO else _ZERO


@simd
def _step(height: Single, per_width: Single) -> tuple[Single, Single]:
    """S, and its slope in `height`."""
    x = _unit_interval(height * per_width)
    return x * x * (_THREE - _TWO * x), _SIX * x * (_ONE - x) * per_width


@simd
def _seen(jet: SoftJet, columns: Floats, k: int, view: tuple[Single, ...]) -> tuple[Any, ...]:
    """Of one neighbour: its offset and normal, h, 1 / w, u, c and l."""
    offset = columns[PLACE, k] - view[0], columns[PLACE + 1, k] - view[1], columns[PLACE + 2, k] - view[2]
    normal, direction = (columns[NORMAL, k], columns[NORMAL + 1, k], columns[NORMAL + 2, k]), view[3:6]
    rise = dot(offset, direction)
    per_width = _ONE / (jet.radius - rise * jet.widening)
    square = (dot(offset, offset) - rise * rise) * per_width * per_width
    cosine = (jet.radius * dot(normal, direction) - jet.widening * dot(normal, offset)) * per_width
    light = _unit_interval(
        columns[LIGHT, k] + columns[LIGHT + 1, k] * view[-2] + columns[LIGHT + 2, k] * view[-1]
    )
    return offset, normal, rise, per_width, square, cosine, light


@simd
def _rates(
    jet: SoftJet, columns: Floats, first: int, end: int, view: tuple[Single, ...], rates: Floats
) -> None:
    for slot in range(np.uint64(end - first)):
        _, _, rise, per_width, square, cosine, light = _seen(jet, columns, np.uint64(first) + slot, view)
        s, thin = _unit_interval((jet.rim - square) * jet.per_rim), jet.radius * per_width * light
        wear = s * s * (jet.a + s * (jet.b + s * jet.c)) * thin * thin * _unit_interval(cosine)
        wear *= _step(jet.far + rise, jet.per_depth)[0]
        cleans = _step(cosine - jet.min_cosine, jet.per_graze)[0] * _step(jet.near - rise, jet.per_depth)[0]
        rates[DOSE, slot], rates[WEAR, slot] = wear * cleans, wear


@simd
def _sums(
    jet: SoftJet, columns: Floats, first: int, end: int, view: tuple[Single, ...], prices: Floats
) -> tuple[Vector, ...]:
    """A point's worth is F(u, c, h, l). With A = 2 F_u / w², B = dF/dh and M = F_c r / w,

    ∇_offset F = A offset + B direction − M (widening / r) normal
    ∇_direction F = B offset + M normal + F_l ∇l
    """
    worth = axial = stiffness = by_u = by_v = sideways = lengthways = turning = _ZERO
    radial = facing = tilting = (_ZERO, _ZERO, _ZERO)
    for slot in range(np.uint64(end - first)):
        k = np.uint64(first) + slot
        offset, normal, rise, per_width, square, cosine, light = _seen(jet, columns, k, view)
        s, thin = (
            _unit_interval((jet.rim - square) * jet.per_rim),
            (jet.radius * per_width) * (jet.radius * per_width),
        )
        intensity = s * s * (jet.a + s * (jet.b + s * jet.c))
        fall = (
            -jet.per_rim * s * (_TWO * jet.a + s * (_THREE * jet.b + s * _FOUR * jet.c))
            if s < _ONE
            else _ZERO
        )
        steep, by_steep = _step(cosine - jet.min_cosine, jet.per_graze)
        within, by_within = _step(jet.near - rise, jet.per_depth)
        reached, by_reached = _step(jet.far + rise, jet.per_depth)
        slant, lit = _unit_interval(cosine), thin * light * light
        price = prices[DOSE, slot] * steep * within + prices[WEAR, slot]
        media = intensity * lit
        value = media * slant * reached * price
        f_u = fall * lit * slant * reached * price
        f_c = (
            media * reached * (price + slant * prices[DOSE, slot] * by_steep * within)
            if cosine > _ZERO
            else _ZERO
        )
        f_h = media * slant * (by_reached * price - reached * prices[DOSE, slot] * steep * by_within)
        f_l = _TWO * intensity * thin * light * slant * reached * price if light < _ONE else _ZERO
        a, m = _TWO * f_u * per_width * per_width, f_c * jet.radius * per_width
        b = f_h + jet.widening * per_width * (_TWO * value + _TWO * square * f_u + cosine * f_c) - a * rise
        worth, axial = worth + value, axial + b
        radial, facing, tilting = (
            _along(radial, offset, a),
            _along(facing, normal, m),
            _along(tilting, offset, b),
        )
        slope_u, slope_v = f_l * columns[LIGHT + 1, k], f_l * columns[LIGHT + 2, k]
        by_u, by_v = by_u + slope_u, by_v + slope_v
        stiffness += prices[2, slot] * media * slant * reached * steep * within
        off_axis = np.sqrt(abs(square)) * (jet.radius - rise * jet.widening)
        sideways, lengthways = sideways + abs(a) * off_axis, lengthways + abs(f_h)
        turning += abs(b) * off_axis + abs(m) * np.sqrt(_ONE - slant * slant) + abs(slope_u) + abs(slope_v)
    return (
        (worth, axial, stiffness),
        radial,
        facing,
        tilting,
        (by_u, by_v, _ZERO),
        (sideways, lengthways, turning),
    )


@simd
def _along(total: Vector, step: Vector, factor: Single) -> Vector:
    """`along`, in sums that may be taken in any order."""
    return total[0] + factor * step[0], total[1] + factor * step[1], total[2] + factor * step[2]
