"""Look at a plan."""

import bpy
from bpy import props
from bpy.types import Context

from ..scene.drawing import view
from ..scene.stored import lookup
from .base import DepowderOperator, ExportOperator, file_filter, select_only
from .plan_files import why_no_current_plan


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

        animation.follow_frame_rate(context.scene)
        if not (context.screen and context.screen.is_animation_playing):
            results.show_powder(context.scene, True)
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
            view.frame_objects(lookup.part_on_show(context.scene), margin=1.3)
        else:
            frame_cell(context.scene)


class SelectProblemFaces(DepowderOperator):
    """Open the part in Edit Mode, with the faces of this spot selected"""

    bl_idname, bl_label = "depowder.select_problem_faces", "Select Its Faces"

    of_check: props.BoolProperty(description="Of the design's check, not of the plan", options={"SKIP_SAVE"})

    @classmethod
    def why_not(cls, context: Context) -> str:
        return lookup.why_not_object_mode(context)

    def run(self, context: Context) -> None:
        from ..scene.drawing import problems, results

        scene = context.scene
        part, faces = (problems.faces_of_hidden_area if self.of_check else problems.faces_of_problem)(scene)
        results.make_way(scene, False)
        select_only(context, part)
        context.tool_settings.mesh_select_mode = (False, False, True)
        problems.select_faces(part.data, faces)
        bpy.ops.object.mode_set(mode="EDIT")


class MakeVideo(ExportOperator):
    """Frame, light and render the run as a video. Your own scene's render settings are left alone"""

    bl_idname, bl_label, bl_options = "depowder.make_video", "Make Video", set()

    filter_glob: file_filter(".mp4")
    file_name = "run.mp4"
    seconds: props.FloatProperty(
        name="Longest",
        description="A longer run is sped up to fit",
        default=30,
        min=0.1,
        subtype="TIME_ABSOLUTE",
    )
    height: props.IntProperty(
        name="Height", description="Of the picture", default=720, min=32, max=4320, subtype="PIXEL"
    )

    @classmethod
    def why_not(cls, context: Context) -> str:
        if (
            reason := why_no_current_plan(context)
            or Play.why_not(context)
            or lookup.why_not_object_mode(context)
        ):
            return reason
        if bpy.app.is_job_running("RENDER"):
            return "Wait for the running render"
        return "" if bpy.app.build_options.codec_ffmpeg else "This Blender was built without video"

    def run(self, context: Context) -> None:
        from ..scene.drawing import video
        from ..scene.reading.plans import current_plan

        video.render_run(
            context.scene,
            current_plan(context.scene),
            self.path,
            self.seconds,
            self.height,
            self.options.is_invoke,
        )
