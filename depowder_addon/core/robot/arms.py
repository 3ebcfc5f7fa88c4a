"""The preset arms, and any other from its URDF."""

from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path

import numpy as np

from ..geometry.mesh import Mesh
from ..geometry.shapes import cylinder
from ..model.cell import Arm, Body
from ..runtime.errors import InputError
from ..settings.cell import ARMS, CellSettings
from .presets.descriptions import urdf_of
from .urdf import read_description
from .urdf.flange import settled_flange
from .urdf.shapes import Shape

_GREY = (0.62, 0.64, 0.66)
_NO_LENGTH = 0.005  # a shorter link, as in a spherical wrist, needs no shape


@dataclass(frozen=True, eq=False)
class Visual:
    frame: int  # the link frame that carries it
    name: str
    mesh: Mesh
    colour: tuple[float, ...]  # red, green and blue


def load_arm(settings: CellSettings) -> Arm:
    arm = _preset_arm(settings.arm) if settings.arm in ARMS else _urdf_arm(Path(settings.arm))
    if settings.calibration:
        arm = _calibrated(arm, Path(settings.calibration))
    speeds, accelerations = (
        arm.max_speed * settings.speed_share,
        np.full(arm.joint_count, settings.acceleration),
    )
    return replace(
        arm,
        max_speed=speeds,
        max_acceleration=accelerations,
        max_linear_speed=settings.linear_speed,
        clamp_margin=settings.clamp_margin,
    )


def visual_meshes(arm: Arm) -> list[Visual]:
    """The arm as it looks; its collision meshes where it has no others, or its URDF is gone."""
    try:
        urdf = read_description(urdf_of(arm.source) if arm.source in ARMS else Path(arm.source))
        return [visual for shape in urdf.visuals for visual in _painted(shape)]
    except InputError:
        return [
            Visual(k, link.name, link.mesh, _GREY) for k, link in enumerate(arm.links) if link.mesh.faces.size
        ]


def _painted(shape: Shape) -> list[Visual]:
    """One visual for each of a mesh file's materials, unless the URDF gives the colour."""
    if shape.colour or not shape.file or shape.file.suffix.lower() != ".obj":
        return [Visual(shape.frame, shape.link, shape.load(), shape.colour or _GREY)]
    import trimesh

    visuals = []
    for piece in trimesh.load_scene(shape.file).dump():
        material = getattr(piece.visual, "material", None)
        colour = _GREY if material is None else tuple(material.main_color[:3] / 255)
        mesh = Mesh(piece.vertices, piece.faces).transformed(shape.placement)
        visuals.append(Visual(shape.frame, shape.link, mesh, colour))
    return visuals


def _preset_arm(name: str) -> Arm:
    arm: Arm = import_module(f"..presets.{name}", __name__).build()
    return arm


def _urdf_arm(path: Path) -> Arm:
    urdf = read_description(path)
    links = tuple(Body(name, urdf.solid(frame)) for frame, name in enumerate(urdf.link_names))
    flange, notes = settled_flange(urdf.end_name, urdf.end, urdf.origins[-1], links[-1].mesh)
    if urdf.sweeps:
        notes.append(f"All that {', '.join(urdf.sweeps)} can sweep while following the joints is kept clear.")
    if urdf.frozen:
        notes.append(f"Joints that are not the arm's are taken to stay at zero: {', '.join(urdf.frozen)}.")
    lower, upper, speeds = urdf.limits.T.copy()
    arm = Arm(urdf.name, str(path.resolve()), urdf.origins, flange, lower, upper, speeds, 0 * speeds, links)
    return _shaped(replace(arm, notes=tuple(notes), joint_names=urdf.joint_names))


def _shaped(arm: Arm) -> Arm:
    """Nothing may pass through a link unseen. Only the two ends are plain enough to be guessed."""
    ends = np.vstack([arm.origins[:, :3, 3], arm.flange[:3, 3]])
    links, notes, last = list(arm.links), list(arm.notes), len(arm.origins)
    bare = [k for k, link in enumerate(links) if not link.mesh.faces.size]
    long = [k for k in bare if np.linalg.norm(ends[k]) > _NO_LENGTH]
    if missing := [k for k in (bare if len(bare) > last // 2 else long) if 0 < k < last]:
        raise InputError(
            f"{Path(arm.source).name} gives no shape to {', '.join(links[k].name for k in missing)}, "
            "so collisions can't be checked. Add a <collision> to each."
        )
    for k in bare:
        notes.append(f"The URDF gives no shape to {links[k].name}")
        if k in long:
            neighbour = min((n for n in range(last + 1) if n not in bare), key=lambda n: abs(n - k))
            radius = np.ptp(links[neighbour].mesh.bounds, axis=0).min() / 2
            links[k] = Body(links[k].name, cylinder((0, 0, 0), ends[k], radius))
        notes[-1] += (
            f", so a rod {2e3 * radius:.0f} mm thick stands for it."
            if k in long
            else ", which has no length."
        )
    return replace(arm, links=tuple(links), notes=tuple(notes))


def _calibrated(arm: Arm, path: Path) -> Arm:
    from ..inputs.calibration import read_calibration

    origins = read_calibration(path)
    if np.abs(origins - arm.origins)[:, :3, 3].max() > 0.01 or np.abs(origins - arm.origins).max() > 0.05:
        raise InputError(
            f"{path.name} is not a calibration of a {arm.name}. Choose the arm that it was made on."
        )
    return replace(arm, origins=origins)
