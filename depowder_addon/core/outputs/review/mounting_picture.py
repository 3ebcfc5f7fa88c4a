"""A small picture of the part on its holder, drawn without a graphics card."""

import struct
import zlib

import numpy as np

from ...geometry.frames import frames_along, unit
from ...geometry.mesh import joined
from ...geometry.sampling import sample_surface
from ...model.plan import Plan
from ...robot.kinematics import link_frames
from . import palette

_POINTS_IN_A_PIXEL = 5
_TOWARD_EYE = unit(np.array([0.75, -0.6, 0.22]))
_LIGHT = unit(np.array([-0.45, 0.6, 0.66]))  # right, up and toward the eye


def mounting_picture(plan: Plan, size: int) -> np.ndarray:
    """(size, size, 4) RGBA bytes, from the top row down. The holder stands upright, as on a bench."""
    assert plan.cell is not None
    cell, part = plan.cell, plan.part.mesh
    seat = link_frames(cell.arm, cell.home)[0, -1] @ cell.arm.flange if cell.part_frame else np.eye(4)
    down, right, back = (seat[:3, :3] @ frames_along(_TOWARD_EYE)).T
    to_view = np.eye(4)
    to_view[:3, :3] = right, -down, back
    mesh = joined(body.mesh for body in (plan.part, cell.holder) if body).transformed(to_view)
    pixel = 1.04 * np.ptp(mesh.bounds, axis=0)[:2].max() / size
    facing = np.flatnonzero(mesh.normals[:, 2] > 0)
    count = int(min(_POINTS_IN_A_PIXEL * mesh.areas[facing].sum() / pixel**2, 40 * size**2)) + 1
    points, faces = sample_surface(mesh, facing, count, np.random.default_rng(0))
    columns, rows = ((points - mesh.bounds.mean(axis=0))[:, :2] / pixel + size / 2).astype(np.int64).T
    seen = np.full((size, size), -1)
    order = np.argsort(points[:, 2])  # so that the nearest is written last
    seen[size - 1 - rows[order], columns[order]] = faces[order]
    colours = np.where((seen < len(part.faces))[..., None], palette.PALE, palette.AZURE)
    light = 0.5 + 0.5 * np.maximum(mesh.normals[seen] @ _LIGHT, 0)
    return np.rint(255 * np.dstack([colours * light[..., None], seen >= 0]) * (seen >= 0)[..., None]).astype(
        np.uint8
    )


def png(pixels: np.ndarray) -> bytes:
    def chunk(kind: bytes, data: bytes) -> bytes:
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    height, width, _ = pixels.shape
    unfiltered = b"".join(b"\0" + row.tobytes() for row in pixels)
    head = chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 6, 0, 0, 0))  # 8 bits, RGBA
    return b"\x89PNG\r\n\x1a\n" + head + chunk(b"IDAT", zlib.compress(unfiltered)) + chunk(b"IEND", b"")
