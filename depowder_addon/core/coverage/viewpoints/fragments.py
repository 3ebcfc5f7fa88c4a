"""Pieces of surface that are too small for a viewpoint of their own, as where many bodies touch."""

import numpy as np
from scipy.spatial import cKDTree

from ...runtime.arrays import Bools, Ints
from .energy import Sites


def group_fragments(faces: Sites, spot_radius: float) -> tuple[Ints, Bools]:
    """For each face, the group of pieces that share viewpoints, and whether its own piece is a fragment.

    A fragment is smaller than the spot. It joins a larger piece within the spot's radius of its centre;
    of the others, each that is still alone gathers those within that radius, the largest first.
    """
    areas = np.bincount(faces.pieces, faces.areas)
    small = areas < np.pi * spot_radius**2
    fragmentary = small[faces.pieces]
    if len(areas) == 1 or not small.any():
        return faces.pieces, np.zeros(len(faces.pieces), bool)
    moments = np.column_stack([np.bincount(faces.pieces, faces.areas * axis) for axis in faces.points.T])
    centres = moments / np.maximum(areas, 1e-300)[:, None]
    hosts = np.where(small, -1, np.arange(len(areas)))
    if not small.all():
        gaps, nearest = cKDTree(faces.points[~fragmentary]).query(
            centres[small], distance_upper_bound=spot_radius
        )
        near = np.isfinite(gaps)
        hosts[np.flatnonzero(small)[near]] = faces.pieces[~fragmentary][nearest[near]]
    alone = np.flatnonzero(hosts < 0)
    index = cKDTree(centres[alone])
    for piece in alone[np.argsort(-areas[alone], kind="stable")]:
        if hosts[piece] < 0:
            around = alone[index.query_ball_point(centres[piece], spot_radius)]
            hosts[around[hosts[around] < 0]] = piece
    return np.unique(hosts, return_inverse=True)[1][faces.pieces], fragmentary
