"""From a file or an array of points to a `Part`."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...geometry.frames import frames_along, pose, unit
from ...geometry.mesh import Mesh, joined
from ...geometry.refinement import refine
from ...inputs.part_size import check_size, with_doubt
from ...inputs.parts import METRES
from ...inputs.preparation import prepare_part, read_part
from ...inputs.scans import Scan, holds_scan, read_scan
from ...model.part import FaceRole, Part
from ...runtime.arrays import Floats, Ints
from ...runtime.errors import InputError
from ...settings import Settings
from .scan.reconstruction import Reconstruction, clean_points, reconstruct

_AXES = {"y": np.array([0.0, 1, 0]), "z": np.array([0.0, 0, 1])}
_TABLE_LEAN = math.radians(30)  # from the scan's upward axis
_SAME_TABLE = 0.005  # a scanned table this near z = 0 is the one that the cell has already


def load_part(path: Path, settings: Settings) -> Part:
    """A scan or a mesh, where the settings put it."""
    if holds_scan(path):
        return place_scan(read_scan(path), settings)
    return read_part(path, settings)


def place_scan(scan: Scan, settings: Settings) -> Part:
    """The scan in its units, upright, turned, and standing at the part's position, unless `in_place`."""
    wanted = settings.part
    units = (scan.units or "mm") if wanted.units == "auto" else wanted.units
    scale = METRES[units] * wanted.scale
    points, notes = clean_points(scan.name, _cropped(scan.name, scan.points * scale, settings))
    notes = [*scan.notes, *notes]
    stated = wanted.units != "auto" or wanted.scale != 1 or scan.units is not None
    doubt = check_size(scan.name, float(np.ptp(points, axis=0).max()), units, stated, settings)

    up = _AXES.get(wanted.up, _AXES["z"])
    viewpoint = _camera(scan, points, scale, wanted.in_place)
    by_camera = wanted.up == "auto" and viewpoint is not None and not wanted.in_place
    if by_camera:
        up = unit(viewpoint - points.mean(axis=0))
    found = reconstruct(
        scan.name, points, settings.polish, up, viewpoint, math.radians(85) if by_camera else _TABLE_LEAN
    )
    if wanted.up == "auto" and not wanted.in_place:
        if found.table is not None:
            up = found.table.normal
        elif by_camera:
            notes.append("The side that faced the scanner was turned upward.")

    motion = np.eye(4)
    motion[:3, :3] = _upright(up)
    if not wanted.in_place:
        motion = pose(rpy=(0, 0, wanted.turn)) @ motion
        lower, upper = found.mesh.transformed(motion).bounds
        motion = pose(wanted.position - np.r_[(lower + upper)[:2] / 2, lower[2]]) @ motion
    elif np.linalg.norm(points.mean(axis=0)) > 10:
        raise InputError(
            f"{scan.name} lies {np.linalg.norm(points.mean(axis=0)):,.0f} m from the robot, so it is "
            "not in the Base frame. Switch part.in_place off, or check the units."
        )
    part = _as_part(scan.name, np.diag([scale] * 3 + [1.0]), found, notes).moved(motion)
    part = with_doubt(part, doubt)
    return _with_table(part, found, motion) if wanted.in_place else part


def scanned_points(scan: Scan, part: Part, settings: Settings) -> Floats:
    """The points from which `place_scan` made this part, with its table, in the Base frame."""
    scale = float(np.linalg.norm(part.matrix[:3, 0]))
    points, _ = clean_points(scan.name, _cropped(scan.name, scan.points * scale, settings))
    return points / scale @ part.matrix[:3, :3].T + part.matrix[:3, 3]


def part_from_shape(
    name: str, mesh: Mesh, matrix: Floats, settings: Settings, roles: Ints | None = None
) -> Part:
    """As `prepare_part`, but a mesh without faces is a scan. It is taken whole, and seen from above."""
    if len(mesh.faces):
        return prepare_part(name, mesh, matrix, settings, roles)
    points, notes = clean_points(name, mesh.transformed(matrix).vertices)
    found = reconstruct(name, points, settings.polish, _AXES["z"], None, _TABLE_LEAN)
    return _with_table(_as_part(name, np.array(matrix, np.float64), found, notes), found, np.eye(4))


def _cropped(name: str, points: Floats, settings: Settings) -> Floats:
    """A point without a position stays, so that it is counted as one."""
    low, high = np.sort([settings.polish.crop_low, settings.polish.crop_high], axis=0)
    outside = (((points < low) | (points > high)) & (low < high)).any(axis=1)
    known = np.isfinite(points).all(axis=1)
    if known.any() and outside[known].all():
        spans = ", ".join(f"{axis.min():.4g} to {axis.max():.4g}" for axis in points[known].T)
        raise InputError(
            f"No point of {name} is between polish.crop_low and polish.crop_high. "
            f"Its x, y and z span {spans} m."
        )
    return points[~outside]


def _camera(scan: Scan, points: Floats, scale: float, in_place: bool) -> Floats | None:
    """The file's viewpoint. Writers that know none put the origin, so that has to look like a camera's."""
    if scan.viewpoint is None or scan.viewpoint.any():
        return None if scan.viewpoint is None else scan.viewpoint * scale
    in_front = np.abs(points[:, 2]).min() > np.ptp(points, axis=0).max() / 2
    on_axis = abs(unit(points.mean(axis=0))[2]) > 0.8
    return np.zeros(3) if in_front and on_axis and not in_place else None


def _upright(up: Floats) -> Floats:
    """The least rotation that takes `up` to z."""
    return pose(rpy=(0, 0, math.atan2(up[1], up[0])))[:3, :3] @ frames_along(up).T


def _as_part(name: str, matrix: Floats, found: Reconstruction, notes: list[str]) -> Part:
    roles = np.full(len(found.mesh.faces), FaceRole.WORK, np.uint8)
    return Part(name, matrix, found.mesh, roles, (*notes, *found.notes), found.points)


def _with_table(part: Part, found: Reconstruction, motion: Floats) -> Part:
    """A part that stays where it was scanned still has its table under it, as an obstacle."""
    if found.table is None:
        return part
    table = found.table.mesh.transformed(motion)
    if np.abs(table.vertices[:, 2]).max() < _SAME_TABLE:
        return part
    table = refine(table, max(0.01, math.sqrt(table.area) / 60))[0]
    roles = np.r_[part.roles, np.full(len(table.faces), FaceRole.SKIP)].astype(np.uint8)
    return replace(part, mesh=joined([part.mesh, table]), roles=roles)
