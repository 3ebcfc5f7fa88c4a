"""Whether the scene is still the one that the plan was made from."""

import hashlib
import json
from pathlib import Path
from typing import Any

import numpy as np
from bpy.types import Scene

from ...core.model.sources import file_digest
from ...core.runtime.errors import DepowderError
from ...core.settings import STRATEGIES
from ..stored import lookup
from ..stored.settings import label_of, named_files, read_values
from . import shapes
from .routing_layout import layout_digest

_TOLERANCE = 1e-5  # metres: single precision moves things this little when all are moved together


def fingerprint(scene: Scene) -> str:
    """All that a plan depends on, as JSON."""
    values = read_values(scene)
    unused: tuple[str, ...] = ("part.", "placement.", "controller.", "routing.")
    unused += tuple(f"{name}." for name in STRATEGIES if name != values["strategy"])
    # A pad's force sets the width of its ribbons.
    anyway = ("part.units", "controller.force") if values["strategy"] == "polish" else ("part.units",)
    used = {key: value for key, value in values.items() if key in anyway or not key.startswith(unused)}
    files = {key: [file_digest(Path(name)) for name in names] for key, names in named_files(used).items()}
    return json.dumps(
        {
            "part": _describe(scene, shapes.read_part(scene)),
            "obstacles": [_describe(scene, shape) for shape in shapes.read_obstacles(scene)],
            # A file counts by its content, so that a project's folder can be moved.
            "settings": used | files,
        }
    )


def why_stale(scene: Scene) -> str:
    """ "" if the plan is current. Ask this, not the watcher, before a plan is exported or sent."""
    return change_since(scene, scene.depowder.fingerprint)


def change_since(scene: Scene, earlier: str) -> str:
    """What has changed since that fingerprint was taken."""
    if reason := lookup.why_no_cell(scene):
        return reason
    try:
        then, now = json.loads(earlier or "{}"), json.loads(fingerprint(scene))
    except DepowderError as error:
        return str(error)
    if not then:
        return "The plan was not made from this scene"
    if "layout" in then and then["layout"] != layout_digest(scene):
        return "The routing layout or its settings have changed"
    if then["part"]["digest"] != now["part"]["digest"]:
        return "The part's shape or marks have changed"
    if not _same(then["part"], now["part"]):
        return "The part or the arm has moved"
    before, after = then["obstacles"], now["obstacles"]
    if len(before) != len(after) or not all(
        any(_same(one, other) for other in others)
        for ones, others in ((before, after), (after, before))
        for one in ones
    ):
        return "The obstacles have changed"
    # A setting that a later release adds leaves older plans current.
    changed = [key for key, value in now["settings"].items() if then["settings"].get(key, value) != value]
    if changed:
        return f"The setting “{label_of('strategy' if 'strategy' in changed else changed[0])}” has changed"
    return ""


def _describe(scene: Scene, shape: shapes.Shape) -> dict[str, Any]:
    digest = hashlib.sha256()
    for array in (shape.mesh.vertices, shape.mesh.faces, shape.roles):
        digest.update(array.tobytes())
    corners = np.where(np.r_[np.zeros((1, 3)), np.eye(3)], *shape.mesh.bounds[::-1])
    matrix = shapes.to_base(scene, shape)
    return {
        "digest": digest.hexdigest(),
        "corners": (corners @ matrix[:3, :3].T + matrix[:3, 3]).round(7).tolist(),
    }


def _same(one: dict[str, Any], other: dict[str, Any]) -> bool:
    return one["digest"] == other["digest"] and np.allclose(one["corners"], other["corners"], 0, _TOLERANCE)
