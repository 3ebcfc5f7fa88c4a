"""The properties under `scene.depowder`, and what a change of each sets off."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import bpy
from bpy import props
from bpy.types import Collection, Context, Object, PropertyGroup, Scene

from ..stored import lookup, settings
from ..stored.robot_state import DepowderRobot, DepowderTouch
from . import copies, watcher
from .routing_properties import DepowderRouting

_items: dict[tuple[str, ...], list[tuple[str, str, str]]] = {}  # Blender borrows the strings


def _changed(_: Any, context: Context) -> None:
    watcher.look_soon()


def _setting_changed(group: PropertyGroup, context: Context) -> None:
    if not settings.is_writing():
        watcher.rebuild(group.id_data)
    watcher.look_soon()


def _layer_items(state: PropertyGroup, context: Context) -> list[tuple[str, str, str]]:
    names = tuple(lookup.summary_of(state.id_data).legends)
    layers = [(name, name, f"Colour the part by: {name.lower()}") for name in names]
    return _items.setdefault(names, [(lookup.PLAIN, "Part", "Show the part itself"), *layers])


def _show_layer(state: PropertyGroup, context: Context) -> None:
    from ..drawing.results import show_layer

    copies.separate(state.id_data)
    show_layer(state.id_data)
    if state.check.shown:
        state.check.shown = False


def _show_drawing(drawing: PropertyGroup, context: Context) -> None:
    copies.separate(drawing.id_data)
    if drawing.object is not None:
        drawing.object.hide_viewport = drawing.object.hide_render = not drawing.shown


def _show_problem(state: PropertyGroup, context: Context) -> None:
    if 0 <= state.problem_index < len(state.problems):
        from ..drawing.problems import show_problem

        copies.separate(state.id_data)
        show_problem(state.id_data, state.problem_index)


def _show_hidden_area(check: PropertyGroup, context: Context) -> None:
    if 0 <= check.problem_index < len(check.problems):
        from ..drawing.problems import show_hidden_area

        copies.separate(check.id_data)
        show_hidden_area(check.id_data, check.problem_index)


def _show_check(check: PropertyGroup, context: Context) -> None:
    copies.separate(check.id_data)
    watcher.look_soon()


def _problem_index(update: Any) -> Any:
    return props.IntProperty(
        name="Problem Spot", description="Click to look at it", default=-1, options=set(), update=update
    )


class DepowderDrawing(PropertyGroup):
    object: props.PointerProperty(type=Object)
    colour: props.FloatVectorProperty(subtype="COLOR_GAMMA")
    shown: props.BoolProperty(name="Show", description="Draw this", options=set(), update=_show_drawing)


class DepowderProblem(PropertyGroup):
    """Its name is the reason. All is in the Base frame, in metres."""

    point: props.FloatVectorProperty()
    normal: props.FloatVectorProperty()
    area: props.FloatProperty()
    spot: props.IntProperty(default=-2)  # the number that its faces have on the skin


class DepowderSetUp(PropertyGroup):
    plan_text: props.StringProperty()


class DepowderCheck(PropertyGroup):
    """The last check of a design."""

    part: props.PointerProperty(type=Object)
    key: props.StringProperty()  # the part's `design_key` at that time
    summary: props.StringProperty()
    shown: props.BoolProperty(
        name="Show",
        description="Colour the part by what any jet can reach",
        options=set(),
        update=_show_check,
    )
    problems: props.CollectionProperty(type=DepowderProblem)
    problem_index: _problem_index(_show_hidden_area)


class DepowderBuildRow(PropertyGroup):
    """One part of a whole build. Its name is the part's."""

    part: props.PointerProperty(type=Object)
    key: props.StringProperty()  # the part's `build_key` when it was planned
    stale: props.BoolProperty()
    headline: props.StringProperty()  # from here to `failure` it is a `BuildRow`
    cleanable: props.BoolProperty()
    cleaned: props.StringProperty()
    cycle_time: props.FloatProperty()
    plan_text: props.StringProperty()
    failure: props.StringProperty()
    opened: props.PointerProperty(type=Scene)  # where its plan is on show


class DepowderScene(PropertyGroup):
    part: props.PointerProperty(
        type=Object,
        name="Part",
        description="The object to be cleaned",
        poll=lambda _, candidate: not lookup.why_no_part(candidate),
        update=_changed,
    )
    obstacles: props.PointerProperty(
        type=Collection,
        name="Obstacles",
        description="The arm keeps clear of everything in this collection, even if it is hidden",
        update=_changed,
    )
    rig: props.PointerProperty(type=Object)
    version: props.IntProperty()  # `lookup.VERSION` when it was written; 0 until a cell is set up
    collection: props.PointerProperty(type=Collection)  # holds what we generate, and nothing else
    robot: props.PointerProperty(type=DepowderRobot)
    routing: props.PointerProperty(type=DepowderRouting)

    plan_text: props.StringProperty()  # plan.json
    set_ups: props.CollectionProperty(type=DepowderSetUp)  # if there are several; `plan_text` is one of them
    part_hidden: props.BoolProperty()  # by us, while the plan's colours stand for it
    fingerprint: props.StringProperty()  # of the scene that the plan was made from
    summary: props.StringProperty()  # what panels show, so that drawing them never parses a plan
    layer: props.EnumProperty(name="Colour", items=_layer_items, options=set(), update=_show_layer)
    drawings: props.CollectionProperty(type=DepowderDrawing)
    problems: props.CollectionProperty(type=DepowderProblem)
    problem_index: _problem_index(_show_problem)
    absent: props.CollectionProperty(type=PropertyGroup)  # names of objects that are not in the real cell

    check: props.PointerProperty(type=DepowderCheck)
    build: props.CollectionProperty(type=DepowderBuildRow)
    build_index: props.IntProperty(name="Part", default=-1, options=set())
    build_scene: props.PointerProperty(type=Scene)  # the one whose build this scene's plan is from


@contextmanager
def registered() -> Iterator[None]:
    """`scene.depowder` exists inside this block, and after it only if it did before."""
    with ExitStack() as undo:
        if not hasattr(bpy.types.Scene, "depowder"):
            groups = list(settings.property_groups(_setting_changed))
            parts = DepowderDrawing, DepowderProblem, DepowderTouch, DepowderRobot, DepowderRouting
            for group in (*groups, *parts, DepowderSetUp, DepowderCheck, DepowderBuildRow, DepowderScene):
                bpy.utils.register_class(group)
                undo.callback(bpy.utils.unregister_class, group)
            for owner, name, group in (
                (DepowderScene, "settings", groups[-1]),
                (bpy.types.Scene, "depowder", DepowderScene),
            ):
                setattr(owner, name, props.PointerProperty(type=group))
                undo.callback(delattr, owner, name)
        yield
