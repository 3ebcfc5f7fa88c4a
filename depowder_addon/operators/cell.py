"""Set the cell up round a part."""

from bpy import props
from bpy.types import Context, Object, OperatorProperties

from ..core.settings import PRESETS, Settings
from ..scene.drawing import view
from ..scene.stored import lookup
from ..scene.stored.settings import write_values
from .base import DepowderOperator, select_only
from .warming import compile_in_background

CELLS = [
    (
        "AS_SET",
        "Set Up Cell",
        "Put the cell of the settings round the selected part, which stays where it is",
    ),
    ("SHOP", "Shop Cell", "The arm carries the part under a standing nozzle, in a cabinet. It cleans more"),
    ("PAPER", "Paper's Cell", "The part stands on a post, and the arm carries the nozzle round it"),
]


def part_in_hand(context: Context) -> Object | None:
    """The selected part, unless it is an obstacle; else the cell's."""
    selected = lookup.selected_part(context)
    if selected is not None and selected not in lookup.obstacles_of(context.scene):
        return selected
    return lookup.part_of(context.scene)


def why_no_set_up(context: Context) -> str:
    if reason := lookup.why_not_object_mode(context):
        return reason
    if (part := part_in_hand(context)) is None:
        return lookup.why_no_selected_part(context) or "That is an obstacle. Select the part"
    from ..scene.reading.sizes import why_absurd

    return why_absurd(context.scene, part)


def hide_startup_cube(context: Context) -> None:
    """The part and its cell would be inside it."""
    context.view_layer.update()  # until then, it lists a removed object as None
    for item in context.view_layer.objects:
        if lookup.is_startup_cube(item) and item not in (
            context.scene.depowder.part,
            *lookup.obstacles_of(context.scene),
        ):
            item.hide_set(True)
            item.hide_render = True


def set_up(context: Context) -> None:
    from ..scene.drawing import cell

    cell.set_up_cell(context.scene, part_in_hand(context))
    hide_startup_cube(context)
    context.scene.depowder.check.shown = False
    view.clear_clutter()
    cell.frame_cell(context.scene)


class SetUpCell(DepowderOperator):
    """Put the arm, nozzle, table and holder round the selected part, which stays where it is"""

    bl_idname, bl_label = "depowder.set_up_cell", "Set Up Cell"

    cell: props.EnumProperty(name="Cell", items=CELLS, options={"SKIP_SAVE"})

    @classmethod
    def description(cls, context: Context, properties: OperatorProperties) -> str:
        return next(text for name, _, text in CELLS if name == properties.cell)

    @classmethod
    def why_not(cls, context: Context) -> str:
        return why_no_set_up(context)

    def run(self, context: Context) -> None:
        from ..scene.drawing.results import clear_plan

        scene, shop = context.scene, PRESETS["shop"]
        if self.cell != "AS_SET" and (self.cell == "SHOP") != lookup.carries_part(scene):
            usual = Settings.of({"strategy": scene.depowder.settings.strategy}).values()
            write_values(scene, shop if self.cell == "SHOP" else {key: usual[key] for key in shop})
            clear_plan(scene)
        compile_in_background(context.scene)
        set_up(context)


class FixUnits(DepowderOperator):
    """Scale the object as if its numbers were in these units. Its mesh is not changed"""

    bl_idname, bl_label = "depowder.fix_units", "Fix Size"

    units: props.EnumProperty(
        name="Units",
        items=[(name, name, "") for name in ("mm", "cm", "m", "in")],
    )

    @classmethod
    def why_not(cls, context: Context) -> str:
        return lookup.why_not_object_mode(context) or (
            "" if part_in_hand(context) else "Select the part first"
        )

    def run(self, context: Context) -> None:
        from ..scene.reading import sizes

        part = part_in_hand(context)
        assert part is not None
        part.scale *= sizes.factor_for(context.scene, self.units)
        context.view_layer.update()
        if part == lookup.part_of(context.scene):
            set_up(context)
        else:
            view.frame_objects([part])


class SelectArm(DepowderOperator):
    """Select the arm, to move it with G or turn it with R. The table goes with it"""

    bl_idname, bl_label = "depowder.select_arm", "Select Arm"

    @classmethod
    def why_not(cls, context: Context) -> str:
        return lookup.why_not_object_mode(context) or lookup.why_no_cell(context.scene)

    def run(self, context: Context) -> None:
        select_only(context, context.scene.depowder.rig)


class AddObstacles(DepowderOperator):
    """Have the arm keep clear of the selected objects"""

    bl_idname, bl_label = "depowder.add_obstacles", "Add Selected as Obstacles"

    @classmethod
    def why_not(cls, context: Context) -> str:
        return lookup.why_no_cell(context.scene) or (
            "" if _candidates(context) else "Select other objects first"
        )

    def run(self, context: Context) -> None:
        _add_obstacles(context, _candidates(context))


class BystanderOperator(DepowderOperator):
    @classmethod
    def why_not(cls, context: Context) -> str:
        return lookup.why_no_cell(context.scene) or lookup.why_no_plan(context.scene)


class AvoidBystanders(BystanderOperator):
    """Make what the motion hits into obstacles. Plan again afterwards"""

    bl_idname, bl_label = "depowder.avoid_bystanders", "Avoid"

    def run(self, context: Context) -> None:
        from ..scene.reading.bystanders import hit_bystanders

        _add_obstacles(context, hit_bystanders(context.scene))


class IgnoreBystanders(BystanderOperator):
    """What the motion hits is not in the real cell, so the plan may be exported and sent as it is"""

    bl_idname, bl_label = "depowder.ignore_bystanders", "Ignore"

    def run(self, context: Context) -> None:
        from ..scene.reading.bystanders import hit_bystanders

        for item in hit_bystanders(context.scene):
            context.scene.depowder.absent.add().name = item.name


class HeedBystanders(DepowderOperator):
    """Warn again if the motion hits any of the ignored objects"""

    bl_idname, bl_label = "depowder.heed_bystanders", "Stop Ignoring"

    def run(self, context: Context) -> None:
        context.scene.depowder.absent.clear()


class RestoreCell(DepowderOperator):
    """Draw the table, holder, nozzle and arm as the settings have them. Add your own fixtures as obstacles"""

    bl_idname, bl_label = "depowder.restore_cell", "Restore It"

    @classmethod
    def why_not(cls, context: Context) -> str:
        return lookup.why_not_object_mode(context) or lookup.why_no_cell(context.scene)

    def run(self, context: Context) -> None:
        from ..scene.drawing.cell import restore_bodies

        restore_bodies(context.scene)


def _add_obstacles(context: Context, items: list[Object]) -> None:
    from ..scene.drawing.cell import adopt_part

    state = context.scene.depowder
    adopt_part(context.scene, state.part)
    for item in items:
        state.obstacles.objects.link(item)


def _candidates(context: Context) -> list[Object]:
    known = lookup.obstacles_of(context.scene)
    selected = context.view_layer.objects.selected
    return [item for item in selected if lookup.could_obstruct(context.scene, item) and item not in known]
