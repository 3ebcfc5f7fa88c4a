"""A second checker: it scores plan.json against the original part file, and imports nothing of Depowder.

It knows the two reference cells only. docs/benchmarks/README.md defines them and every figure.
"""

from pathlib import Path

import numpy as np
import trimesh

from .motion import score_motion
from .surface import SAMPLES, Surface
from .tool_path import score_strokes, score_viewpoints


def score(part_file: Path, plan: dict, *further: dict, shop: bool = False) -> dict:
    """Several plans are set-ups of one part, and their doses add up."""
    part = trimesh.load_mesh(part_file).apply_transform(np.array(plan["part"]["matrix"], float))
    if part.is_watertight and part.volume < 0:
        part.invert()
    surface = Surface(part, SAMPLES // 2 if shop else SAMPLES)
    result = {"area_m2": part.area, "lowest_m": part.bounds[0, 2]}
    if plan.get("viewpoints"):
        result |= score_viewpoints(surface, plan["viewpoints"])
    if plan.get("strokes"):
        result |= score_strokes(surface, plan["strokes"])
    if plan.get("trajectory"):
        result |= score_motion(surface, [plan, *further], shop)
    return {k: round(float(v), 5) if isinstance(v, float) else v for k, v in result.items()}
