"""Which of the user's objects make up the routing layout: `scene.depowder.routing`."""

from bpy.types import Collection, Object, Scene

from . import lookup

CURVES = {"present": "Present Route", "wanted": "Wanted Route"}


def members(collection: Collection | None) -> list[Object]:
    return [item for item in collection.all_objects if item.type in lookup.SOLIDS] if collection else []


def layout_objects(scene: Scene) -> list[Object]:
    state = scene.depowder.routing
    chosen = [item for item in (state.board, state.present, state.wanted) if item is not None]
    return [*chosen, *members(state.fixtures), *members(state.tunnels)]


def why_no_layout(scene: Scene) -> str:
    for key, name in {"board": "Board", **CURVES}.items():
        if (item := getattr(scene.depowder.routing, key)) is None or scene not in item.users_scene:
            return f"Choose the {name.lower()} first"
    return ""


def shows_routing(scene: Scene) -> bool:
    """Such a plan brings a gripper and a holder of its own."""
    return lookup.summary_of(scene).steps is not None
