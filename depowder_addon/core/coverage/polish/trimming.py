"""From ribbons that run past a patch's edges to the tracks that the pad follows on it."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ...runtime.arrays import Floats
from .contact import Pad
from .ground import Ground
from .polylines import distances_along, resampled, runs
from .ribbons import lay_ribbons, ribbon_half_widths
from .workspace import Workspace

_MISS_COST = 3.0  # of an area left out, against the same area polished twice
_PHASES = (0.0, 0.5, 0.25, -0.25)
_MANY_RIBBONS = 25  # with more, the two at the edges hardly matter, and one phase is enough


def lay_tracks(space: Workspace, pad: Pad, ground: Ground) -> list[Floats]:
    """(n, 2) lines in (u, v). Of a few placings of the ribbons, the one that misses and repeats the least."""
    best: tuple[float, list[Floats]] = np.inf, []
    for phase in _PHASES:
        ribbons = lay_ribbons(space, pad, phase)
        tracks = [track for ribbon in ribbons for track in _confined(space, pad, ribbon)]
        best = min(best, _trimmed(space, pad, tracks, ground), key=lambda tried: tried[0])
        if len(ribbons) > _MANY_RIBBONS:
            break
    return best[1]


def _confined(space: Workspace, pad: Pad, ribbon: Floats) -> list[Floats]:
    """Where a ribbon's centre is off limits but part of its width is not, the pad slides along the limit."""
    uv = np.column_stack([space.us, ribbon])
    widths = ribbon_half_widths(space, pad, ribbon)
    free = space.free >= 0
    row = np.where(free, np.abs(space.vs - ribbon[:, None]), np.inf).argmin(axis=1)
    column, toward = np.arange(len(row)), np.where(ribbon > space.vs[row], 1, -1)
    here, beyond = space.free[column, row], space.free[column, np.clip(row + toward, 0, len(space.vs) - 1)]
    limit = space.vs[row] + toward * space.step * np.clip(here / np.maximum(here - beyond, 1e-12), 0, 1)
    held = np.column_stack([space.us, np.where(space.sample(space.free, uv) >= 0, ribbon, limit)])
    shifts = np.linalg.norm(space.patch.surface.points(held) - space.patch.surface.points(uv), axis=1)

    tracks = []
    for run in runs(free.any(axis=1) & (shifts < 0.95 * widths)):
        line = resampled(held[run], space.step / 2)
        # Rounded corners can be taken at the full feed.
        line = gaussian_filter1d(line, 2.0, axis=0, mode="nearest")
        for piece in runs(space.sample(space.free, line) >= -space.step / 4):
            along = distances_along(space.patch.surface.points(line[piece]))
            if along[-1] >= space.step:
                tracks.append(resampled(line[piece], space.step, along))
    return tracks


def _trimmed(space: Workspace, pad: Pad, tracks: list[Floats], ground: Ground) -> tuple[float, list[Floats]]:
    """The cost and the tracks, with each end cut back as far as that pays, and useless ones dropped."""
    surface, passes = space.patch.surface, ground.passes.astype(np.int64)
    stride = max(1, int(pad.least_reach / 2 / space.step))
    spans = []
    for track in tracks:
        poses = np.unique(np.r_[0 : len(track) : stride, len(track) - 1])
        pose, point = pad.touches(ground.index, surface.points(track[poses]), surface.normals(track[poses]))
        touched, starts, counts = np.unique(point, return_index=True, return_counts=True)
        spans.append((touched, poses[pose[starts]], poses[pose[starts + counts - 1]]))
        passes[touched] += 1

    kept = {}
    for number in sorted(range(len(tracks)), key=lambda number: len(tracks[number])):
        (touched, first, last), count = spans[number], len(tracks[number])
        worth = ground.areas[touched] * np.where(passes[touched] == 1, _MISS_COST, -1)
        # A point is given up if the track starts after the last pose on it, or stops before the first.
        start = int(np.r_[0, np.bincount(last, worth, count).cumsum()][: count - 1].argmin())
        losses = np.r_[0, np.bincount(first, worth * (last >= start), count)[::-1].cumsum()]
        stop = count - int(losses[: count - start - 1].argmin())
        stays = (last >= start) & (first < stop)
        if worth[stays].sum() > 0:
            kept[number] = tracks[number][start:stop]
        else:
            stays[:] = False
        passes[touched[~stays]] -= 1
    cost = ground.areas @ np.where(passes == 0, _MISS_COST, passes - 1)
    return float(cost), [kept[number] for number in sorted(kept)]
