"""The properties under `scene.depowder.routing`."""

from typing import Any

from bpy import props
from bpy.types import Collection, Context, Object, PropertyGroup

from ..stored import lookup
from ..stored.routing_state import CURVES
from . import watcher


def _changed(_: Any, context: Context) -> None:
    watcher.look_soon()


def _pointer(name: str, description: str, kind: str) -> Any:
    def poll(_: Any, item: Object) -> bool:
        return item.type == kind and lookup.KIND not in item

    return props.PointerProperty(type=Object, name=name, description=description, poll=poll, update=_changed)


class DepowderRouting(PropertyGroup):
    board: _pointer("Board", "A level plate. The top of its bounding box is where the cable lies", "MESH")
    fixtures: props.PointerProperty(
        type=Collection, name="Fixtures", description="What the cable must go round", update=_changed
    )
    tunnels: props.PointerProperty(
        type=Collection,
        name="Tunnels",
        description="Bridges and clamps. The cable passes through each along the object's own X axis",
        update=_changed,
    )
    present: _pointer(CURVES["present"], "How the cable lies now. Its length is the cable's", "CURVE")
    wanted: _pointer(CURVES["wanted"], "How the cable should lie", "CURVE")
    # In millimetres, as the settings' lengths are.
    diameter: props.FloatProperty(
        name="Diameter",
        description="Of the hose or cable",
        default=6,
        min=0.5,
        max=200,
        subtype="DISTANCE_CAMERA",
        options=set(),
        update=_changed,
    )
    anchored: props.BoolProperty(
        name="Anchored",
        description="The present route's first point is fastened, as a hose is at its coupling",
        options=set(),
        update=_changed,
    )
