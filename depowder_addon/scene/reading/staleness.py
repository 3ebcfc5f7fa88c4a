"""Whether the scene is still the one that the plan was made from."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from bpy.types import Scene

from ...core.model.sources import file_digest
from ...core.runtime.errors import DepowderError
from ...core.settings import STRATEGIES, Settings, as_version_1_meant
from ..stored import lookup
from ..stored.settings import label_of, named_files, read_values
from . import shapes
from .alterations import altered_body
from .likeness import alike, describe
from .routing_layout import layout_digest


@dataclass(frozen=True)
class Change:
    text: str = ""  # none if nothing has changed
    of_part: bool = False  # so the plan's colours no longer lie on it


def fingerprint(scene: Scene) -> str:
    """All that a plan depends on, as JSON."""
    values, part = read_values(scene), shapes.read_part(scene)
    unused: tuple[str, ...] = ("part.", "placement.", "controller.", "routing.")
    unused += tuple(f"{name}." for name in STRATEGIES if name != values["strategy"])
    # A pad's force sets the width of its ribbons.
    anyway = ("part.units", "controller.force") if values["strategy"] == "polish" else ("part.units",)
    used = {key: value for key, value in values.items() if key in anyway or not key.startswith(unused)}
    files = {key: [file_digest(Path(name)) for name in names] for key, names in named_files(used).items()}
    return json.dumps(
        {
            "part": _describe(scene, part),
            "pose": shapes.to_base(scene, part).tolist(),
            "obstacles": [_describe(scene, shape) for shape in shapes.read_obstacles(scene)],
            # A file counts by its content, so that a project's folder can be moved.
            "settings": used | files,
        }
    )


def with_values(earlier: str, values: dict[str, Any]) -> str:
    """That fingerprint, had these settings been chosen."""
    then = json.loads(earlier)
    return json.dumps(then | {"settings": then["settings"] | values})


def why_stale(scene: Scene) -> str:
    """ "" if the plan is current. Ask this, not the watcher, before a plan is exported or sent."""
    return change_since(scene, scene.depowder.fingerprint).text


def change_since(scene: Scene, earlier: str) -> Change:
    """What has changed since that fingerprint was taken."""
    if reason := lookup.why_no_cell(scene):
        return Change(reason, of_part=lookup.part_of(scene) is None)
    try:
        then, now = json.loads(earlier or "{}"), json.loads(fingerprint(scene))
    except DepowderError as error:
        return Change(str(error))
    if not then:
        return Change("The plan was not made from this scene")
    if "layout" in then and then["layout"] != layout_digest(scene):
        return Change("The routing layout or its settings have changed")
    if not alike(then["part"], now["part"]):
        moved = then["part"]["digest"] == now["part"]["digest"]
        return Change(
            "The part or the arm has moved" if moved else "The part's shape or marks have changed", True
        )
    before, after = then["obstacles"], now["obstacles"]
    if len(before) != len(after) or not all(
        any(alike(one, other) for other in others)
        for ones, others in ((before, after), (after, before))
        for one in ones
    ):
        return Change("The obstacles have changed")
    # A setting that a later release adds leaves older plans current, while it has its default.
    earlier_values = json.loads(json.dumps(Settings.of({"strategy": now["settings"]["strategy"]}).values()))
    earlier_values |= as_version_1_meant(then["settings"])
    if changed := [key for key, value in now["settings"].items() if earlier_values[key] != value]:
        named = next((key for key in ("strategy", "cell.carries") if key in changed), changed[0])
        label = f"{named.rpartition('.')[0].title()} {label_of(named)}".strip()
        return Change(f"The setting “{label}” has changed", of_part="cell.carries" in changed)
    if body := altered_body(scene):
        return Change(f"“{body.name}” was changed by hand, which plans don't see")
    return Change()


def _describe(scene: Scene, shape: shapes.Shape) -> dict[str, Any]:
    return describe(shape, shapes.to_base(scene, shape))
