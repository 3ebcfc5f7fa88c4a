"""What viewpoints and strokes cover, whatever an arm makes of them."""

import numpy as np

from .surface import SPOT_AREA, SPOT_RADIUS, Surface

STROKE_STEP = 0.001


def score_viewpoints(surface: Surface, viewpoints: list[dict]) -> dict:
    aims = np.array([v["point"] for v in viewpoints], float)
    outward = np.array([v["direction"] for v in viewpoints], float)
    _, point, _ = surface.strikes(aims, outward / np.linalg.norm(outward, axis=1)[:, None])
    hits = np.bincount(point, minlength=len(surface.points))
    return {
        "viewpoints": len(aims),
        "viewpoint_ratio": len(aims) * SPOT_AREA / surface.part.area,
        "covered_pct": 100 * np.mean(hits > 0),
        "overlap_pct": 100 * np.mean(hits > 1),
    }


def score_strokes(surface: Surface, strokes: list[dict]) -> dict:
    covered, length = np.zeros(len(surface.points), bool), 0.0
    for stroke in strokes:
        rows = np.hstack([stroke["points"], stroke["directions"]]).astype(float)
        along = np.r_[0, np.linalg.norm(np.diff(rows[:, :3], axis=0), axis=1).cumsum()]
        marks = np.linspace(0, along[-1], int(along[-1] / STROKE_STEP) + 2)
        rows = np.column_stack([np.interp(marks, along, column) for column in rows.T])
        outward = rows[:, 3:] / np.linalg.norm(rows[:, 3:], axis=1)[:, None]
        covered[surface.strikes(rows[:, :3], outward)[1]] = True
        length += along[-1]
    return {
        "strokes": len(strokes),
        "swept_pct": 100 * covered.mean(),
        "length_ratio": length * 2 * SPOT_RADIUS / surface.part.area,
    }
