"""What is shown of the regions, their surfaces and the ribbons."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np

from ...geometry.frames import unit
from ...geometry.mesh import Mesh
from ...model.findings import Curves, Findings, Layer, Surface
from ...model.toolpath import Stroke, ToolPath
from ...runtime.arrays import Floats
from .contact import Pad
from .polylines import distances_along, runs
from .scan.neighbourhoods import point_index
from .surface.patches import Patch, Survey
from .workspace import Workspace, grid_axes, grid_nodes

_SURFACE_NODES = 1500
_MOST_NOTES = 12  # regions that get a line of their own


def describe_survey(survey: Survey) -> Findings:
    regions, patches = survey.regions, survey.patches
    counts = [patch.points for patch in patches]
    figures = {
        "regions": float(regions.labels.max() + 1),
        "fit_rms_m": math.sqrt(np.average([patch.rms**2 for patch in patches], weights=counts)),
        "fit_hausdorff_m": max(patch.hausdorff for patch in patches),
        "normal_deviation_rad": float(
            np.average([patch.normal_deviation for patch in patches], weights=counts)
        ),
    }
    notes = [
        f"Regions end at an angle of {math.degrees(regions.angle):.0f}° between neighbours, "
        f"or at a bend tighter than {1e3 / regions.curvature:.0f} mm."
    ]
    notes += [
        f"Region {patch.number}'s surface fits its {patch.points:,} points to {patch.rms * 1e3:.2f} mm RMS "
        f"and {patch.hausdorff * 1e3:.2f} mm at worst, "
        f"and their normals to {math.degrees(patch.normal_deviation):.1f}°."
        for patch in patches[:_MOST_NOTES]
    ]
    if unfitted := sorted(set(range(1, regions.labels.max() + 2)) - {patch.number for patch in patches}):
        notes.append(f"There are too few points to fit a surface to {_named(unfitted)}.")
    return Findings(
        figures | ({"scan_noise_m": regions.noise} if regions.noise else {}),
        (Layer("Regions", "regions", regions.labels),),
        surfaces=tuple(Surface(f"Region {patch.number}", trimmed_mesh(patch)) for patch in patches),
        notes=tuple(notes),
    )


def describe_path(
    toolpath: ToolPath, spaces: Sequence[Workspace], strokes: Mapping[int, list[Stroke]], pad: Pad
) -> Findings:
    gates = tuple(_gate(before, after, toolpath.lead) for before, after in pairwise(toolpath.strokes))
    edges = tuple(
        edge
        for space in spaces
        for stroke in strokes.get(space.patch.number, ())
        for edge in _ribbon_edges(space, stroke, pad)
    )
    outlines = tuple(
        space.patch.surface.points(loop) for space in spaces for loop in space.patch.outline.loops
    )
    figures = {
        "strokes": float(len(toolpath.strokes)),
        "stroke_length_m": float(sum(distances_along(stroke.points)[-1] for stroke in toolpath.strokes)),
        "pad_depth_m": pad.depth,
    }
    notes = []
    if idle := [space.patch.number for space in spaces if space.patch.number not in strokes]:
        notes.append(f"There is no room for the pad inside the margins of {_named(idle)}.")
    early = {
        space.patch.number: _sag(space, pad) - pad.depth for space in spaces if space.patch.number in strokes
    }
    if hollow := [number for number, lead in early.items() if lead > pad.depth / 2]:
        notes.append(
            f"The ribbons in the hollow of {_named(hollow)} hold for a pad that follows the surface. "
            f"A stiff, flat one would ride on its rim, up to {max(early.values()) * 1e3:.0f} mm above them: "
            "use a domed pad, or allow for that in controller.force_travel."
        )
    return Findings(
        figures,
        curves=(
            Curves("Ribbon edges", edges),
            Curves("Region outlines", outlines),
            Curves("Gate moves", gates),
        ),
        notes=tuple(notes),
    )


def trimmed_mesh(patch: Patch) -> Mesh:
    """A grid on the surface, whose nodes just outside the outline are moved onto it."""
    us, vs = grid_axes(patch.surface.half_size, _SURFACE_NODES)
    uv, inside = grid_nodes(us, vs), patch.outline.encloses(us, vs).ravel()
    border = patch.outline.segments[0]
    uv[~inside] = border[point_index(border).query(uv[~inside])[1]]
    corners = np.arange(len(uv)).reshape(len(us), len(vs))[:-1, :-1].reshape(-1, 1)
    faces = (corners + np.array([0, len(vs), len(vs) + 1, 0, len(vs) + 1, 1])).reshape(-1, 3)
    return Mesh(patch.surface.points(uv), faces).subset(inside[faces].any(axis=1))


def _gate(before: Stroke, after: Stroke, height: float) -> Floats:
    start, end = before.points[-1], after.points[0]
    return np.array([start, start + height * before.directions[-1], end + height * after.directions[0], end])


def _ribbon_edges(space: Workspace, stroke: Stroke, pad: Pad) -> list[Floats]:
    """As far as they are inside the margins."""
    surface = space.patch.surface
    sideways = unit(np.cross(stroke.directions, np.gradient(stroke.points, axis=0)))
    offsets = sideways * pad.half_widths_on(surface, surface.local(stroke.points)[:, :2], sideways)[:, None]
    edges = [surface.local(stroke.points + side * offsets)[:, :2] for side in (-1, 1)]
    inside = [uv[run] for uv in edges for run in runs(space.sample(space.room, uv) >= 0)]
    return [surface.points(uv) for uv in inside if len(uv) > 1]


def _sag(space: Workspace, pad: Pad) -> float:
    """How far the surface rises from the pad's centre to its rim, at all but the worst few places."""
    least = space.patch.surface.curvatures(space.nodes[space.free.ravel() >= 0])[0][:, 1]
    return float(np.quantile(-least, 0.95)) * pad.radius**2 / 2


def _named(numbers: list[int]) -> str:
    listed = ", ".join(map(str, numbers[:_MOST_NOTES]))
    more = f" and {len(numbers) - _MOST_NOTES} more" if len(numbers) > _MOST_NOTES else ""
    return f"region{'s' * (len(numbers) > 1)} {listed}{more}"
