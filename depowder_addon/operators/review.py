"""Look at a plan."""

import bpy
from bpy import props
from bpy.types import Context

from ..scene.drawing import view
from ..scene.stored import lookup
from .base import DepowderOperator


class Play(DepowderOperator):
    """Play or pause the arm's motion, in real time"""

    bl_idname, bl_label, bl_options = "depowder.play", "Play", set()

    @classmethod
    def why_not(cls, context: Context) -> str:
        if reason := lookup.why_no_plan(context.scene) or lookup.why_no_cell(context.scene):
            return reason
        return "" if lookup.summary_of(context.scene).moves else "This plan was made without the robot"

    def run(self, context: Context) -> None:
        from ..scene.drawing import animation, results
        from ..scene.reading import plans

        scene, state = context.scene, context.scene.depowder
        if state.rig.get("frame_rate") != animation.frame_rate(scene):
            results.show_plan(scene, plans.stored_plan(scene), state.fingerprint, state.plan_text)
        if not bpy.app.background:
            bpy.ops.screen.animation_play()


class Frame(DepowderOperator):
    bl_idname, bl_label, bl_options = "depowder.frame", "Look At", set()

    what: props.EnumProperty(items=[("PART", "Part", ""), ("CELL", "Cell", "")])

    @classmethod
    def description(cls, context: Context, properties: bpy.types.OperatorProperties) -> str:
        return "Look closely at the part" if properties.what == "PART" else "Look at the whole cell"

    @classmethod
    def why_not(cls, context: Context) -> str:
        return lookup.why_no_cell(context.scene)

    def run(self, context: Context) -> None:
        from ..scene.drawing.cell import frame_cell

        if self.what == "PART":
            view.frame_object(context.scene.depowder.part, margin=1.3)
        else:
            frame_cell(context.scene)
