"""Faces to skip and faces to keep the jet off.

They are colours in one attribute, so they can be seen, picked or painted, and they follow modifiers.
"""

import bmesh
import bpy
import numpy as np
from bpy.types import Attribute, Mesh, ToolSettings, bpy_prop_collection

from ...core.model.part import FaceRole
from ...core.outputs.review import palette
from ...core.runtime.arrays import Floats, Ints
from ..stored.lookup import MARKS

COLOURS = {FaceRole[name]: colour for name, colour in palette.MARKS.items()}
_ROUNDING = 0.01  # of a colour that is stored in bytes


def read_roles(data: Mesh) -> Ints:
    """For each loop triangle, its polygon's role."""
    if MARKS not in data.color_attributes or not data.polygons:
        return np.zeros(len(data.loop_triangles), np.uint8)
    return _polygon_roles(data)[_integers(data.loop_triangles, "polygon_index")]


def show_what_counts(data: Mesh) -> None:
    """Give each face its role's plain colour: a brush's soft rim tints faces that it does not mark."""
    attribute = data.color_attributes.get(MARKS)
    if attribute is None or attribute.domain != "CORNER" or not data.polygons or data.library:
        return
    plain = np.array([(*COLOURS.get(role, palette.WHITE), 1) for role in FaceRole], np.float32)
    wanted = np.repeat(plain[_polygon_roles(data)], _integers(data.polygons, "loop_total"), axis=0)
    if np.abs(wanted - _colours(attribute)).max() > _ROUNDING:
        attribute.data.foreach_set("color_srgb", wanted.ravel())
        data.update()


def _polygon_roles(data: Mesh) -> Ints:
    """The role whose colour is nearest to each polygon's mean colour."""
    attribute = data.color_attributes[MARKS]
    colours = _colours(attribute)
    if attribute.domain == "POINT":
        colours = colours[_integers(data.loops, "vertex_index")]
    sums = np.add.reduceat(colours[:, :3], _integers(data.polygons, "loop_start"))
    means = sums / _integers(data.polygons, "loop_total")[:, None]
    # Black is what Blender gives faces that were joined in from a mesh without the attribute.
    choices = {(0.0, 0.0, 0.0): FaceRole.WORK} | {colour: role for role, colour in COLOURS.items()}
    nearest = np.linalg.norm(means[:, None] - list(choices), axis=2).argmin(axis=1)
    return np.array(list(choices.values()), np.uint8)[nearest]


def _colours(attribute: Attribute) -> Floats:
    colours = np.empty((len(attribute.data), 4), np.float32)
    attribute.data.foreach_get("color_srgb", colours.ravel())
    return colours


def activate(data: Mesh) -> Attribute:
    """Make the marks the colours that Solid shading shows and brushes paint. A new attribute is white."""
    if MARKS not in data.color_attributes:
        data.color_attributes.new(MARKS, "BYTE_COLOR", "CORNER")
    data.color_attributes.active_color_name = MARKS
    return data.color_attributes[MARKS]


def mark_selected(data: Mesh, role: FaceRole) -> int:
    """The selected faces of a mesh in Edit Mode. Returns how many they are."""
    activate(data)
    editing = bmesh.from_edit_mesh(data)
    layer = editing.loops.layers.color[MARKS]
    faces = [face for face in editing.faces if face.select]
    for face in faces:
        for loop in face.loops:
            loop[layer] = (*COLOURS[role], 1)
    bmesh.update_edit_mesh(data)
    return len(faces)


def load_brush(tools: ToolSettings, role: FaceRole) -> None:
    # Blender 5 keeps the shared colour for each mode, and in linear light.
    shared = getattr(tools.vertex_paint, "unified_paint_settings", None) or tools.unified_paint_settings
    shared.use_unified_color = True
    shared.color = palette.to_linear(COLOURS[role]) if bpy.app.version >= (5, 0) else COLOURS[role]


def _integers(items: bpy_prop_collection, name: str) -> Ints:
    values = np.empty(len(items), np.int32)
    items.foreach_get(name, values)
    return values
