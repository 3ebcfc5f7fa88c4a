"""Quick questions about a scene, for `poll` and `draw`. Each `why_` function gives "" if all is well."""

from collections.abc import Sequence

import bpy
from bpy.types import Context, Object, Scene

from .summary import CheckSummary, Summary, parse_check, parse_summary

VERSION = 2  # of what is stored in a .blend
KIND = "depowder_kind"  # the custom property that marks an object as generated
MARKS = "Depowder Marks"  # the part's colour attribute for faces to skip or protect
PLAIN = "PLAIN"  # the choice of no layer
SOLIDS = ("MESH", "CURVE", "SURFACE", "FONT", "META")
HITS_CURE = "Click Avoid and plan again, or Ignore what is not in the real cell"


def part_of(scene: Scene) -> Object | None:
    return _if_present(scene, scene.depowder.part)


def rig_of(scene: Scene) -> Object | None:
    """The arm's armature. Its origin and axes are the robot's Base frame."""
    return _if_present(scene, scene.depowder.rig)


def generated(scene: Scene, *kinds: str) -> list[Object]:
    """Our objects of these kinds. One that the user has moved out of our collection is theirs."""
    collection = None if is_bare_copy(scene) else scene.depowder.collection
    return [item for item in collection.all_objects if item.get(KIND) in kinds] if collection else []


def part_on_show(scene: Scene) -> list[Object]:
    """What to look at for the part: its skin if the plan has mounted it elsewhere. Empty if there is none."""
    skins = generated(scene, "surface") if scene.depowder.part_hidden else []
    return skins or list(filter(None, [part_of(scene)]))


def carries_part(scene: Scene) -> bool:
    return bool(scene.depowder.settings.cell.carries == "part")


def is_on_a_post(scene: Scene) -> bool:
    """The part will be planned just where it is. Otherwise the planner mounts it."""
    holder = scene.depowder.settings.holder
    return not carries_part(scene) and (holder.kind, holder.set_ups, holder.pick) == ("post", 1, False)


def obstacles_of(scene: Scene) -> list[Object]:
    collection = scene.depowder.obstacles
    return [item for item in collection.all_objects if could_obstruct(scene, item)] if collection else []


def could_obstruct(scene: Scene, item: Object) -> bool:
    return (item.type in SOLIDS or item.is_instancer) and KIND not in item and item != scene.depowder.part


def metres_per_unit(scene: Scene) -> float:
    units = scene.unit_settings
    # The scale is stored in single precision, where 0.001 is not quite that.
    return 1.0 if units.system == "NONE" else float(f"{units.scale_length:.7g}")


def was_set_up(scene: Scene) -> bool:
    return bool(scene.depowder.version) and not is_bare_copy(scene)


def sharers(scene: Scene) -> list[Scene]:
    """The other scenes that point at this one's generated objects, as a new copy of it does."""
    ours = scene.depowder.collection
    return (
        [other for other in bpy.data.scenes if other != scene and other.depowder.collection == ours]
        if ours
        else []
    )


def shows_collection(scene: Scene) -> bool:
    return scene.depowder.collection in scene.collection.children_recursive


def is_bare_copy(scene: Scene) -> bool:
    """It was made from another scene without that one's objects, so the cell and the plan are not its own."""
    return any(map(shows_collection, sharers(scene))) and not shows_collection(scene)


def is_startup_cube(item: Object) -> bool:
    """Blender's own, untouched."""
    return (
        item.type == "MESH"
        and item.name in ("Cube", bpy.app.translations.pgettext_data("Cube"))
        and not bpy.data.filepath
        and not item.modifiers
        and item.matrix_world.is_identity
        and [abs(x) for vertex in item.data.vertices[:9] for x in vertex.co] == [1.0] * 24
    )


def check_of(scene: Scene) -> CheckSummary | None:
    """The last check of a design, while its colours are in the scene."""
    text = scene.depowder.check.summary
    return parse_check(text) if text and generated(scene, "check") and not why_too_new(scene) else None


def build_scene_of(scene: Scene) -> Scene:
    """The one whose build this scene shows."""
    return scene if scene.depowder.build or scene.depowder.build_scene is None else scene.depowder.build_scene


def has_plan(scene: Scene) -> bool:
    return bool(scene.depowder.summary) and not why_too_new(scene) and not is_bare_copy(scene)


def summary_of(scene: Scene) -> Summary:
    return parse_summary(scene.depowder.summary if has_plan(scene) else "")


def headline_figures(scene: Scene) -> list[list[str]]:
    """The label and text of the plan's first percentage, its cycle time and its least clearance."""
    figures = summary_of(scene).figures
    if "set_ups" in figures:
        return [figures[name] for name in ("total_cleaned_pct", "total_cycle_time_s", "least_clearance_m")]
    shares = (
        ["cleaned_pct"] if "cleaned_pct" in figures else [name for name in figures if name.endswith("_pct")]
    )
    return [figures[name] for name in (*shares[:1], "cycle_time_s", "least_clearance_m") if name in figures]


def selected_part(context: Context) -> Object | None:
    """The active object, if it is selected and could be a part."""
    return None if why_no_selected_part(context) else context.view_layer.objects.active


def why_no_selected_part(context: Context) -> str:
    active = context.view_layer.objects.active
    return why_no_part(active if active is not None and active.select_get() else None)


def why_no_part(candidate: Object | None) -> str:
    if candidate is None:
        return "Select the part first"
    if KIND in candidate:
        return f"“{candidate.name}” belongs to the cell. Select the part"
    if candidate.type not in ("MESH", "POINTCLOUD"):
        return f"“{candidate.name}” is not a mesh. Select the part, or convert it to a mesh"
    return ""


def why_too_new(scene: Scene) -> str:
    return "A newer Depowder saved this scene. Update the add-on" if scene.depowder.version > VERSION else ""


def why_no_cell(scene: Scene) -> str:
    if reason := why_too_new(scene):
        return reason
    if not was_set_up(scene):
        return "Set up the cell first"
    if part_of(scene) is None:
        return "The part was deleted. Select another and click Set Up Cell"
    if rig_of(scene) is None:
        return "The arm was deleted. Click Set Up Cell to bring it back"
    return ""


def why_no_plan(scene: Scene) -> str:
    return "" if has_plan(scene) else why_too_new(scene) or "There is no plan yet. Click Plan"


def why_not_object_mode(context: Context) -> str:
    if context.mode == "OBJECT":
        return ""
    return "Leave Edit Mode first" if context.mode.startswith("EDIT") else "Go back to Object Mode first"


def describe_hits(names: Sequence[str]) -> str:
    listed = [f"“{name}”" for name in names[:3]] + [f"{len(names) - 3} more"] * (len(names) > 3)
    return f"The motion hits {' and '.join(filter(None, (', '.join(listed[:-1]), listed[-1])))}."


def _if_present(scene: Scene, item: Object | None) -> Object | None:
    """Our pointer keeps a deleted object alive, outside the scene."""
    return item if item is not None and scene in item.users_scene else None
