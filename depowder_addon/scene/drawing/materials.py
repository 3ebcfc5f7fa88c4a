"""Materials for what we generate. They look alike in Solid shading and in a render."""

import bpy
from bpy.types import Material, ShaderNode

from ...core.outputs.review.palette import Colour, to_hex, to_linear


def plain(colour: Colour, opacity: float = 1.0) -> Material:
    name = f"Depowder {to_hex(colour)}" + (" clear" if opacity < 1 else "")
    if name not in bpy.data.materials:
        material, shader = _new(name)
        material.diffuse_color = (*to_linear(colour), opacity)
        shader.inputs["Base Color"].default_value = (*to_linear(colour), 1)
        shader.inputs["Alpha"].default_value = opacity
    return bpy.data.materials[name]


def from_colour_attribute() -> Material:
    """Shows whichever colour attribute is the mesh's default."""
    name = "Depowder Layer"
    if name not in bpy.data.materials:
        material, shader = _new(name)
        attribute = material.node_tree.nodes.new("ShaderNodeVertexColor")
        attribute.location = (shader.location.x - 250, shader.location.y)
        material.node_tree.links.new(attribute.outputs["Color"], shader.inputs["Base Color"])
    return bpy.data.materials[name]


def _new(name: str) -> tuple[Material, ShaderNode]:
    material = bpy.data.materials.new(name)
    if bpy.app.version < (5, 0):
        material.use_nodes = True
    shader = next(node for node in material.node_tree.nodes if node.type == "BSDF_PRINCIPLED")
    shader.inputs["Roughness"].default_value = material.roughness = 0.55
    shader.inputs["Specular IOR Level"].default_value = 0.25
    return material, shader
