"""What a set of viewpoints achieves."""

from collections.abc import Sequence

import numpy as np

from ...model.part import Part
from ...model.toolpath import Viewpoint
from ...runtime.arrays import Floats
from ...settings.jet import JetSettings


def viewpoint_figures(
    part: Part, jet: JetSettings, viewpoints: Sequence[Viewpoint], hits: Floats
) -> dict[str, float]:
    """`hits` counts the usable viewpoints that strike each of some equal-area points."""
    return {
        "viewpoints": len(viewpoints),
        "corrected": sum(view.status == "corrected" for view in viewpoints),
        "unreachable": sum(view.status == "unreachable" for view in viewpoints),
        "viewpoint_ratio": len(viewpoints) * jet.spot_area / part.work_area,
        "covered_pct": 100 * float(np.mean(hits > 0)),
        "overlap_pct": 100 * float(np.mean(hits > 1)),
    }
