"""Faces to skip and faces to keep the jet off.

They are colours in one attribute, so they can be seen, picked or painted, and they follow modifiers.
"""

import bmesh
import bpy
import numpy as np
from bpy.types import Attribute, Mesh, ToolSettings, bpy_prop_collection

from ...core.model.part import FaceRole
from ...core.outputs.review import palette
from ...core.runtime.arrays import Ints
from ..stored.lookup import MARKS

COLOURS = {FaceRole[name]: colour for name, colour in palette.MARKS.items()}


def read_roles(data: Mesh) -> Ints:
    """For each loop triangle, the role whose colour is nearest to its polygon's."""
    attribute = data.color_attributes.get(MARKS)
    if attribute is None or not data.polygons:
        return np.zeros(len(data.loop_triangles), np.uint8)
    colours = np.empty((len(attribute.data), 4), np.float32)
    attribute.data.foreach_get("color_srgb", colours.ravel())
    if attribute.domain == "POINT":
        colours = colours[_integers(data.loops, "vertex_index")]
    sums = np.add.reduceat(colours[:, :3], _integers(data.polygons, "loop_start"))
    means = sums / _integers(data.polygons, "loop_total")[:, None]
    # Black is what Blender gives faces that were joined in from a mesh without the attribute.
    choices = {(0.0, 0.0, 0.0): FaceRole.WORK} | {colour: role for role, colour in COLOURS.items()}
    nearest = np.linalg.norm(means[:, None] - list(choices), axis=2).argmin(axis=1)
    return np.array(list(choices.values()), np.uint8)[nearest][
        _integers(data.loop_triangles, "polygon_index")
    ]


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
