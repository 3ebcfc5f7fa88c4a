"""From a part to strokes."""

import math

import numpy as np

from ...geometry.frames import unit
from ...model.findings import Findings
from ...model.part import Part
from ...model.toolpath import Reach, Stroke, ToolPath
from ...runtime.errors import InputError, PlanningError
from ...runtime.progress import Progress
from ...settings import Settings
from ...tools.jet import jet_of, least_dose_of_passes, spot_of
from ...tools.target import build_target, strikes
from .display import show
from .domain import find_domains
from .passes import evenly_along
from .sweeping import Sweep, pass_spacing, sweep_domain

_STAGE = "Sweeping"
_TILT = 0.3  # of the jet's widest incidence; aiming has allowed for the arm, and more tilt cleans less
_SLANT = 0.75  # the share of the dose that is left once the surface curves away and the arm tilts the jet
_WIDEST = 1.9  # radii between passes; farther apart, no feed would clean between them
_SPECK = 0.01  # in spots: a loose piece smaller than this is left out
_FINEST_STEP = 0.1  # in radii of the spot


def cover(part: Part, settings: Settings, reach: Reach, progress: Progress) -> tuple[ToolPath, Findings]:
    jet, rng = settings.jet, np.random.default_rng(settings.seed)
    _check(part, settings)
    sweeps: list[Sweep] = []
    done = 0.0
    progress(_STAGE, 0.0)
    for domain in find_domains(part.mesh, part.work_faces):
        if sweeps and domain.mesh.area < _SPECK * jet.spot_area:
            break
        sweeps.append(sweep_domain(domain, part, settings, reach, rng))
        done += domain.mesh.area
        progress(_STAGE, min(done / part.work_area, 1.0))

    feed = feed_for(settings)
    strokes = tuple(Stroke(one.points, one.directions, feed) for sweep in sweeps for one in sweep.zig_zags)
    if not strokes and settings.sweep.step:
        raise PlanningError(
            "sweep.step is wider than every cell, so there is no pass. Lower it, or set it to 0."
        )
    if not strokes:
        raise PlanningError(f"The jet can't get at the chosen surface of {part.name}. Choose other faces.")
    notes = [f"The passes follow {sweeps[0].cells.foliation.description}."]
    if (left := part.work_area - done) > 1e-9:
        notes.append(f"Loose specks of surface, {left * 1e6:.2g} mm² in all, got no passes of their own.")
    findings = Findings(_figures(part, settings, strokes), notes=tuple(notes)) + show(part, sweeps)
    return ToolPath(strokes=strokes, standoff=jet.standoff, tilt=_TILT * jet.max_incidence), findings


def feed_for(settings: Settings) -> float:
    """The speed at which the worst-served point between parallel passes still gets its exposure."""
    spacing = min(settings.sweep.step or pass_spacing(settings), _WIDEST * settings.jet.spot_radius)
    return _SLANT * least_dose_of_passes(jet_of(settings.jet), spacing) / settings.jet.exposure


def _check(part: Part, settings: Settings) -> None:
    if not len(part.work_faces):
        raise InputError(f"No face of {part.name} is left to sweep. Choose some faces to be worked on.")
    least = _FINEST_STEP * settings.jet.spot_radius
    if 0 < settings.sweep.step < least:
        raise InputError(
            f"sweep.step is {settings.sweep.step * 1e3:.3g} mm, far finer than the spot. "
            f"Make it at least {math.ceil(least * 1e5) / 100:g} mm, or 0 to space the passes on the surface."
        )


def _figures(part: Part, settings: Settings, strokes: tuple[Stroke, ...]) -> dict[str, float]:
    """The share that the strokes strike, on points that spacing has not seen, and their length."""
    jet = settings.jet
    count = int(np.clip(40 * part.work_area / jet.spot_area, 10_000, 400_000))
    target = build_target(part, spot_of(jet), count, np.random.default_rng([settings.seed, 2]))
    struck, length = np.zeros(count, bool), 0.0
    for stroke in strokes:
        rows = np.c_[stroke.points, stroke.directions]
        marks, travel = evenly_along(rows, jet.spot_radius / 4)
        struck[strikes(target, marks[:, :3], unit(marks[:, 3:]))[1]] = True
        length += travel
    return {
        "swept_pct": 100 * float(struck.mean()),
        "length_ratio": length * 2 * jet.spot_radius / part.work_area,
    }
