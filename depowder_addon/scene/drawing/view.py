"""Point the 3D views at things."""

from collections.abc import Iterator, Sequence
from typing import Any

import bpy
from bpy.types import Area, Object, SpaceView3D
from mathutils import Matrix, Vector

DISTANCE = 2.6  # from the eye to what is framed, in its radii, with a 50 mm lens
EVEN_LIGHT = "paint.sl"  # Blender's default one darkens and greys a colour until it passes for another


def show_colour_attributes() -> None:
    """Solid shading shows them only when it is told to."""
    for space in _spaces():
        space.shading.color_type = "VERTEX"
        if space.shading.light == "STUDIO" and space.shading.studio_light == "Default":
            space.shading.studio_light, space.shading.show_specular_highlight = EVEN_LIGHT, False


def clear_clutter() -> None:
    """The grid would cut through the cell, which has a table of its own."""
    for space in _spaces():
        overlay = space.overlay
        overlay.show_floor = overlay.show_axis_x = overlay.show_axis_y = False
        overlay.show_relationship_lines = False
        space.shading.show_object_outline = False  # it would turn thin lines black


def fit_timeline() -> None:
    """Show the whole frame range."""
    for window in () if bpy.app.background else bpy.context.window_manager.windows:
        for area in (area for area in window.screen.areas if area.ui_type == "TIMELINE"):
            region = next(region for region in area.regions if region.type == "WINDOW")
            with bpy.context.temp_override(window=window, area=area, region=region):
                bpy.ops.action.view_all()


def frame(to_world: Any, centre: Any, radius: float, toward_eye: Any = None) -> None:
    """Fill the views with a ball. `to_world` is the 4×4 matrix of the frame that the rest is given in."""
    matrix = Matrix(to_world)
    for space in _spaces():
        view = space.region_3d
        if view.view_perspective == "CAMERA":
            view.view_perspective = "PERSP"
        view.view_location = matrix @ Vector(centre)
        view.view_distance = radius * matrix.median_scale * DISTANCE * space.lens / 50
        if toward_eye is not None:
            view.view_rotation = (matrix.to_3x3() @ Vector(toward_eye)).to_track_quat("Z", "Y")
        elif (present := view.view_rotation @ Vector((0, 0, 1))).z < 0:
            # Backing away from below would end inside the table.
            view.view_rotation = Vector((present.x, present.y, 0.4)).to_track_quat("Z", "Y")
        space.clip_start = min(space.clip_start, view.view_distance / 20)
        space.clip_end = max(space.clip_end, view.view_distance * 20)


def frame_objects(items: Sequence[Object], margin: float = 1.3) -> None:
    ends = [[item.matrix_world @ Vector(item.bound_box[corner]) for corner in (0, 6)] for item in items]
    centre = sum((lower + upper for lower, upper in ends), Vector()) / (2 * len(ends))
    radius = max(((lower + upper) / 2 - centre).length + (upper - lower).length / 2 for lower, upper in ends)
    frame(Matrix(), centre, margin * radius)


def point_under(area: Area, pixel: tuple[int, int], item: Object) -> Vector | None:
    """The point of a mesh object that is seen at a pixel of the window, in world coordinates."""
    from bpy_extras.view3d_utils import region_2d_to_origin_3d, region_2d_to_vector_3d

    region = next(region for region in area.regions if region.type == "WINDOW")
    seen = region, region.data, (pixel[0] - region.x, pixel[1] - region.y)
    inverse = item.matrix_world.inverted_safe()
    hit, point, *_ = item.ray_cast(
        inverse @ region_2d_to_origin_3d(*seen), inverse.to_3x3() @ region_2d_to_vector_3d(*seen)
    )
    return item.matrix_world @ point if hit else None


def redraw(*region_types: str) -> None:
    """These regions of the 3D views; by default all."""
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            for region in area.regions if area.type == "VIEW_3D" else ():
                if region.type in region_types or not region_types:
                    region.tag_redraw()


def _spaces() -> Iterator[SpaceView3D]:
    """Those of the screens that are open; other workspaces keep their views."""
    screens = [window.screen for window in bpy.context.window_manager.windows] or bpy.data.screens
    return (area.spaces.active for screen in screens for area in screen.areas if area.type == "VIEW_3D")
