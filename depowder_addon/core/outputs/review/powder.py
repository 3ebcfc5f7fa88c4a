"""When the powder leaves each face, for the animation.

Whether it does is the plan's own result. The moment is an estimate: that by which the jet has spent as
large a share of all its time near the face as the face needs of its whole dose.
"""

import numpy as np

from ...model.part import FaceRole
from ...model.plan import Plan
from ...robot.kinematics import tip_frames
from ...runtime.arrays import Floats
from .colouring import DOSE, MISSED

NEVER = 1e9
_MOMENTS, _POINTS = 1500, 8000  # at most
_BATCH = 100  # points


def clean_times(plan: Plan) -> Floats | None:
    """(f,) seconds into the run. None for a plan that does not blast."""
    from scipy.spatial import cKDTree

    layers, mesh, trajectory = (
        {layer.name: layer for layer in plan.findings.layers},
        plan.part.mesh,
        plan.trajectory,
    )
    if plan.cell is None or trajectory is None or not {MISSED, DOSE} <= layers.keys():
        return None
    times = np.where(plan.part.roles == FaceRole.WORK, NEVER, 0.0)
    clean = np.flatnonzero((layers[MISSED].values == 0) & (plan.part.roles == FaceRole.WORK))
    moments = np.linspace(0, trajectory.duration, _MOMENTS, endpoint=False)
    moments = moments[trajectory.valve[np.searchsorted(trajectory.time, moments, "right") - 1]]
    moments += plan.settings.jet.valve_delay
    if not len(clean) or not len(moments):
        return times
    joints = np.column_stack([np.interp(moments, trajectory.time, angles) for angles in trajectory.joints.T])
    tips, radius = tip_frames(plan.cell, joints), plan.settings.jet.spot_radius
    some = clean[:: len(clean) // _POINTS + 1]
    needs = layers[DOSE].target / np.maximum(layers[DOSE].values[some], layers[DOSE].target)
    found = np.zeros(len(some))
    for first in range(0, len(some), _BATCH):
        batch = slice(first, first + _BATCH)
        spent = _nearness(mesh.centroids[some[batch]], mesh.normals[some[batch]], tips, radius).cumsum(axis=1)
        found[batch] = moments[(spent >= 0.999 * needs[batch, None] * spent[:, -1:]).argmax(axis=1)]
    places = mesh.centroids + radius / 4 * mesh.normals  # which keeps the sides of a thin wall apart
    times[clean] = found[cKDTree(places[some], balanced_tree=False).query(places[clean])[1]]
    return times


def _nearness(points: Floats, normals: Floats, tips: Floats, radius: float) -> Floats:
    """(points, moments) the cosine of incidence, fading with the distance from the jet's axis."""
    # Single precision is twice as quick, and enough near the origin.
    points, normals, mouths, axes = (
        rows.astype(np.float32)
        for rows in (points - points[0], normals, tips[:, :3, 3] - points[0], tips[:, :3, 2])
    )
    along = points @ axes.T - (mouths * axes).sum(axis=1)
    squares = (points**2).sum(axis=1)[:, None] - 2 * points @ mouths.T + (mouths**2).sum(axis=1)
    across = (squares - along**2) / radius**2
    return np.maximum(-normals @ axes.T, 0) / (1 + (across * across) ** 2)
