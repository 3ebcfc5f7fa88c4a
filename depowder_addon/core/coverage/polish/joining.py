"""The order of the tracks within a region, and of the regions."""

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.distance import cdist

from ...geometry.tour import open_tour
from ...model.toolpath import Stroke
from ...runtime.arrays import Floats
from .contact import Pad
from .polylines import distances_along, resampled
from .workspace import Workspace


def region_strokes(
    space: Workspace, pad: Pad, tracks: list[Floats], rng: np.random.Generator
) -> list[Stroke]:
    """The tracks as a zigzag."""
    surface, controls = space.patch.surface, space.controls
    ends = np.array([surface.points(track[[0, -1]]) for track in tracks])
    lines: list[Floats] = []
    for number, backward in shortest_order(ends, rng):
        track = tracks[number][::-1] if backward else tracks[number]
        if lines and controls.turns == "contact" and _can_slide(space, pad, lines[-1][-1], track[0]):
            joined = resampled(np.vstack([lines.pop(), track]), space.step)
            track = np.vstack(
                [joined[0], gaussian_filter1d(joined, 0.8, axis=0, mode="nearest")[1:-1], joined[-1]]
            )
        lines.append(track)
    lines = [resampled(line, controls.sampling, distances_along(surface.points(line))) for line in lines]
    return [Stroke(surface.points(uv), surface.normals(uv), controls.feed, contact=True) for uv in lines]


def join_regions(regions: list[list[Stroke]], rng: np.random.Generator) -> list[Stroke]:
    """Each region is finished before the next is begun, from whichever end makes the gate moves shortest."""
    ends = np.array([[strokes[0].points[0], strokes[-1].points[-1]] for strokes in regions])
    joined = []
    for number, backward in shortest_order(ends, rng):
        joined += [_reversed(stroke) for stroke in regions[number][::-1]] if backward else regions[number]
    return joined


def shortest_order(ends: Floats, rng: np.random.Generator) -> list[tuple[int, bool]]:
    """For the (n, 2, 3) ends of lines: each in turn, and whether backward, for the least way between."""
    if len(ends) < 2:
        return [(0, False)] * len(ends)
    costs = cdist(ends.reshape(-1, 3), ends.reshape(-1, 3))
    line = np.arange(len(costs)) // 2
    # Any other step costs so much more that the tour takes each line's two ends in a row.
    tour = open_tour(np.where(line[:, None] == line, 0, costs + 3 * costs.max()), rng)
    entries = tour[np.sort(np.unique(tour // 2, return_index=True)[1])]
    return [(int(entry) // 2, bool(entry % 2)) for entry in entries]


def _can_slide(space: Workspace, pad: Pad, start: Floats, end: Floats) -> bool:
    way = resampled(np.array([start, end]), space.step / 2)
    return bool(
        np.linalg.norm(end - start) < 3 * pad.radius and space.sample(space.free, way).min() >= -space.step
    )


def _reversed(stroke: Stroke) -> Stroke:
    return Stroke(stroke.points[::-1].copy(), stroke.directions[::-1].copy(), stroke.feed, contact=True)
