"""Make a part or a whole plan from elsewhere into objects, so that it can be reviewed and planned again."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Collection, Object, Scene
from mathutils import Matrix, Vector

from ...core.geometry.frames import pose
from ...core.geometry.mesh import Mesh
from ...core.model.part import FaceRole, Part
from ...core.model.plan import Plan
from ...core.outputs.review import palette
from ...core.runtime.arrays import Floats
from ..reading import marks, shapes
from ..reading.staleness import fingerprint
from ..stored import lookup
from ..stored.settings import read_settings, write_values
from . import cell, materials, objects, results, rig


def adopt_plan(scene: Scene, plan: Plan, further: Sequence[Plan] = ()) -> None:
    """The scene must be the context's, and have no cell yet. `further` are the set-ups after this one."""
    # Obstacles become objects that the user can move, so their files must not count a second time.
    values = plan.settings.values() | {"placement.mode": "fixed"}
    write_values(scene, values | ({} if plan.cell is None else {"cell.obstacles": ()}))
    arm = rig.ensure_rig(scene)
    to_world = shapes.world_from_base(scene)
    cell.adopt_part(scene, _add_part(scene, plan.part, to_world, plan.set_up is not None))
    if plan.cell is None:
        arm["placed_for"] = cell.placement_key(read_settings(scene))
    else:
        for body in plan.cell.obstacles:
            add_users_mesh(scene.depowder.obstacles, body.name, body.mesh, to_world, cell.OBSTACLE)
        cell.show_cell(scene, replace(plan.cell, obstacles=()), read_settings(scene))
    if plan.part.scan is not None and (table := plan.part.roles == FaceRole.SKIP).any():
        # What the part was scanned on is not among its points, and the next plan must still avoid it.
        surface = plan.part.mesh.subset(table)
        add_users_mesh(scene.depowder.obstacles, "Scanned table", surface, to_world, cell.OBSTACLE)
    results.show_set_ups(scene, [(each, None) for each in (plan, *further)], fingerprint(scene))


def import_part(scene: Scene, path: Path, units: str) -> Object:
    """A file's mesh in its own coordinates, so that a plan's `part.matrix` holds for the file too."""
    from ...core.inputs.parts import METRES, read_model

    model, wanted = read_model(path), read_settings(scene).part
    units = wanted.units if units == "auto" else units
    scale = METRES[(model.units or "mm") if units == "auto" else units] * wanted.scale
    y_up = (model.up if wanted.up == "auto" else wanted.up) == "y"
    to_world = pose(rpy=(np.pi / 2 * y_up, 0, 0)) @ np.diag([scale / lookup.metres_per_unit(scene)] * 3 + [1])
    return add_users_mesh(scene.collection, model.name, objects.seamless(model.mesh), to_world)


def line_up(parts: list[Object]) -> None:
    """On a grid that starts at the first, which stays where its file has it."""
    bpy.context.view_layer.update()
    pitch, columns = 1.3 * max(max(part.dimensions) for part in parts), math.ceil(len(parts) ** 0.5)
    middles = [part.matrix_world @ Vector(np.mean(part.bound_box, axis=0)) for part in parts]
    for number, (part, middle) in enumerate(zip(parts, middles, strict=True)):
        part.location += middles[0] - middle + pitch * Vector((number % columns, number // columns, 0))
    bpy.context.view_layer.update()


def add_users_mesh(
    collection: Collection, name: str, mesh: Mesh, to_world: Floats, colour: palette.Colour = palette.PALE
) -> Object:
    """An ordinary object, which is the user's from now on."""
    item = bpy.data.objects.new(name, objects.mesh_data(name, mesh))
    item.data.validate()  # a file may hold a face twice, which Blender's editing tools don't survive
    item.data.materials.append(materials.plain(colour))
    item.matrix_world, item.color = Matrix(to_world), item.data.materials[0].diffuse_color
    collection.objects.link(item)
    return item


def _add_part(scene: Scene, part: Part, to_world: Floats, mounted: bool) -> Object:
    """With its origin under its middle, where it is handy to turn it about.

    A mounted part keeps its file's coordinates, in which `holder.point` is given.
    """
    mesh = part.mesh if part.scan is None else Mesh(part.scan, np.zeros((0, 3), np.int64))
    origin = np.eye(4)
    origin[:3, 3] = (*mesh.bounds.mean(axis=0)[:2], mesh.bounds[0, 2])
    origin = part.matrix if mounted else origin
    item = add_users_mesh(
        scene.collection, part.name, mesh.transformed(np.linalg.inv(origin)), to_world @ origin
    )
    if part.scan is None and np.isin(part.roles, (FaceRole.SKIP, FaceRole.PROTECT)).any():
        colours = np.array([marks.COLOURS.get(role, marks.COLOURS[FaceRole.WORK]) for role in FaceRole])
        objects.colour_faces(item.data, lookup.MARKS, colours[part.roles])
        marks.activate(item.data)
    return item


def import_scan(scene: Scene, path: Path) -> Object:
    """The scan's points as a mesh without faces: cropped, cleaned and upright, or where they were scanned."""
    from ...core.coverage.polish.loading import place_scan, scanned_points
    from ...core.inputs.scans import read_scan

    # The arm is not chosen yet, so its reach must not limit the scan's size.
    settings, scan = read_settings(scene).changed({"part.turn": 0.0, "robot": False}), read_scan(path)
    part = place_scan(scan, settings)
    # In place, the table's points stay, so that planning finds it again and keeps clear of it.
    points = scanned_points(scan, part, settings) if settings.part.in_place else part.scan
    assert points is not None
    cloud = Mesh(points, np.zeros((0, 3), np.int64))
    origin = np.r_[cloud.bounds.mean(axis=0)[:2], cloud.bounds[0, 2]]

    write_values(scene, {"strategy": "polish"})
    to_world = np.diag([1 / lookup.metres_per_unit(scene)] * 3 + [1])
    if settings.part.in_place:
        to_world = shapes.world_from_base(scene) @ pose(origin)
        write_values(scene, {"part.position": tuple(origin.tolist()), "part.turn": 0.0})
    return add_users_mesh(scene.collection, scan.name, cloud.transformed(pose(-origin)), to_world)
