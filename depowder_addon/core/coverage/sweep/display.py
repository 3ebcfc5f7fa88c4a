"""What a sweep has to show: its cells, zeros, critical graph and two interlaced passes."""

import numpy as np

from ...geometry.repair.grouping import next_side
from ...model.findings import Curves, Findings, Layer
from ...model.part import Part
from ...runtime.arrays import Floats, Ints
from .foliation import Ending
from .sweeping import Sweep

_LIFT = 8e-4  # off the surface, which would otherwise hide the lines where it bulges


def show(part: Part, sweeps: list[Sweep]) -> Findings:
    zeros = [point for sweep in sweeps for point in _vertices(sweep, sweep.cells.foliation.orders > 0)]
    poles = [point for sweep in sweeps for point in _vertices(sweep, sweep.cells.foliation.orders == -2)]
    zig_zags = [zig_zag for sweep in sweeps for zig_zag in sweep.zig_zags]
    first, second = (
        tuple(one.points + _LIFT * one.directions for one in zig_zags if one.second == later)
        for later in (False, True)
    )
    curves = (
        Curves("First pass", first, arrows=True),
        Curves("Second pass", second, arrows=True),
        Curves("Critical graph", tuple(line for sweep in sweeps for line in _critical_lines(sweep))),
        Curves("Zeros", tuple(zeros)),
        Curves("Punctures", tuple(poles)),
    )
    figures: dict[str, float] = {
        "passes": sum(len(sweep.passes) for sweep in sweeps),
        "cells": sum(len(sweep.cells.tops) for sweep in sweeps),
        "zeros": len(zeros),
    }
    layer = Layer("Cells", "regions", _cell_of_each_face(part, sweeps))
    return Findings(figures, (layer,), tuple(group for group in curves if group.lines))


def _lifted(poses: Floats) -> Floats:
    return poses[..., :3] + _LIFT * poses[..., 3:]


def _vertices(sweep: Sweep, chosen: np.ndarray) -> Floats:
    return _lifted(sweep.poses[chosen, None])


def _critical_lines(sweep: Sweep) -> list[Floats]:
    foliation, poses, lines = sweep.cells.foliation, sweep.poses, []
    for vertex, trajectory in sweep.cells.critical:
        rows = np.r_[poses[[vertex]], foliation.along(trajectory, poses)]
        if trajectory.ending == Ending.VERTEX:
            rows = np.r_[rows, poses[foliation.domain.ends[next_side(trajectory.sides[-1:])]]]
        lines.append(_lifted(rows))
    return lines


def _cell_of_each_face(part: Part, sweeps: list[Sweep]) -> Ints:
    values, count = np.full(len(part.mesh.faces), -1), 0
    for sweep in sweeps:
        domain = sweep.cells.foliation.domain
        cells, _ = sweep.cells.coordinates(
            *domain.locate(domain.mesh.centroids, np.arange(len(domain.areas)))
        )
        for _ in range(3):  # a face with every corner on a level rim takes a neighbour's cell
            neighbours = domain.mesh.neighbours
            cells = np.where(cells < 0, np.where(neighbours < 0, -1, cells[neighbours]).max(axis=1), cells)
        values[domain.sources] = np.where(cells < 0, -1, cells + count)
        count += len(sweep.cells.tops)
    return values
