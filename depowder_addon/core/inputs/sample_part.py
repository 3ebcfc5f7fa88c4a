"""The demo's part: an impeller, whose blades hide each other and make the arm go round."""

from pathlib import Path

import numpy as np

from ..geometry.frames import unit
from ..geometry.mesh import Mesh
from ..runtime.arrays import Floats
from ..runtime.atomic import write_atomically
from .parts import Model

# Millimetres and radians.
BLADES = 6
BLADE_THICKNESS = 2.4
RIM = 34.0  # the radius at which the blades begin
NOSE = 8.0  # and at which they end
RIM_HEIGHT = 19.0
RISE = 32.0  # from the rim to the nose
WRAP = 1.35  # how far each blade winds round the axis


def sample_model() -> Model:
    """One closed surface: a hub of revolution, from which the blades are raised along its normal."""
    hub, lift, wrap = _meridian()
    across, spread, raised = _blade_section()
    section = hub[:, None] + lift[:, None] * raised[:, None]  # (rings, points of one blade, radius and z)
    radius, height = section[..., 0], section[..., 1]
    pitch = 2 * np.pi / BLADES
    half = np.minimum(BLADE_THICKNESS / 2 / radius, pitch / 6)  # the blade's half width, as an angle
    bladed = across * half + spread * (pitch / 2 - 2 * half)
    even = np.linspace(-pitch / 2, pitch / 2, len(across), endpoint=False)
    # Away from the blades the points spread evenly, or their triangles would be slivers.
    evenness = np.convolve(np.pad(~lift.any(axis=1), 2, "edge"), [0.2] * 5, "valid").clip(0.5) * 2 - 1
    angle = wrap[:, None] + bladed + evenness[:, None] * (even - bladed)
    angles = np.hstack([angle + blade * pitch for blade in range(BLADES)])
    radius, height = np.tile(radius, BLADES), np.tile(height, BLADES)
    rings = np.stack([radius * np.cos(angles), radius * np.sin(angles), height], axis=-1)
    return Model(name="impeller", mesh=_closed_tube(rings), units="mm", up="z")


def write_sample(folder: Path) -> Path:
    """The sample as an STL file, such as a user would bring."""
    import trimesh

    model = sample_model()
    path = folder / f"{model.name}.stl"
    mesh = trimesh.Trimesh(model.mesh.vertices, model.mesh.faces, process=False)
    write_atomically(path, mesh.export(file_type="stl"))
    return path


def _meridian() -> tuple[Floats, Floats, Floats]:
    """For each ring from the foot up: the hub's (radius, z), the way to the blade's tip, and the wrap."""
    along = np.linspace(0, 1, 49)
    turn = 0.12 + along * (np.pi / 2 - 0.12)
    curve = np.column_stack([-np.sin(turn), -np.cos(turn)])
    curve = (curve - curve[0]) / (curve[-1] - curve[0])
    channel = [RIM, RIM_HEIGHT] + curve * [NOSE - RIM, RISE]
    normals = unit(np.gradient(channel, axis=0))[:, ::-1] * [1, -1]
    ends = np.clip(np.minimum(along / 0.03, (1 - along) / 0.09), 0, 1)  # round off both edges
    lift = normals * ((9 + 9 * along) * np.sqrt(ends * (2 - ends)))[:, None]

    bowl = np.linspace([11.0, 3.0], [RIM, RIM_HEIGHT - 3.5], 9)
    rim = [[RIM + 1.2, RIM_HEIGHT - 2.4], [RIM + 1.4, RIM_HEIGHT - 1.2], [RIM + 0.9, RIM_HEIGHT - 0.3]]
    below = np.vstack([[[5.0, 0.0], [10.0, 0.0], [10.0, 2.0]], bowl, rim])
    dome = np.linspace(0.1, 1.4, 9)
    above = np.column_stack([NOSE * np.cos(dome), RIM_HEIGHT + RISE + 10 * np.sin(dome)])
    padding = (len(below), len(above))
    wrap = WRAP * (along + 0.06 * np.sin(2 * np.pi * along))
    return np.vstack([below, channel, above]), np.pad(lift, (padding, (0, 0))), np.pad(wrap, padding, "edge")


def _blade_section() -> tuple[Floats, Floats, Floats]:
    """Points across a blade: half widths from its middle, share of the floor, share of its height."""
    side = np.array(
        [(0.45, 0, 0.98), (0.8, 0, 0.93), (0.9, 0, 0.66), (1, 0, 0.39), (1.1, 0, 0.12), (1.4, 0, 0.035)]
        + [(2, share, 0) for share in (0, 0.25, 0.5, 0.75)]
    )
    across, spread, raised = np.vstack([(-2, -1, 0), side[::-1] * [-1, -1, 1], (0, 0, 1), side]).T
    return across, spread, raised


def _closed_tube(rings: Floats) -> Mesh:
    """(rings, points, 3), counter-clockwise from above, with a fan over each end."""
    count, size = rings.shape[:2]
    here = np.arange(count * size).reshape(count, size)
    after = np.roll(here, -1, axis=1)
    faces = [
        (here[:-1], after[:-1], after[1:]),
        (here[:-1], after[1:], here[1:]),
        (after[0], here[0], np.full(size, here.size)),
        (here[-1], after[-1], np.full(size, here.size + 1)),
    ]
    vertices = np.vstack([rings.reshape(-1, 3), rings[0].mean(axis=0), rings[-1].mean(axis=0)])
    return Mesh(vertices, np.vstack([np.stack(corners, axis=-1).reshape(-1, 3) for corners in faces]))
