"""A small plan put together without the planner, with something in every field."""

from dataclasses import fields, is_dataclass, replace

import numpy as np

from depowder_addon.core.geometry.frames import pose, unit
from depowder_addon.core.geometry.mesh import Mesh
from depowder_addon.core.geometry.shapes import box
from depowder_addon.core.model.cell import Arm, Body, Cell, Tool
from depowder_addon.core.model.findings import Curves, Findings, Layer, Problem, Surface
from depowder_addon.core.model.part import Part
from depowder_addon.core.model.plan import Plan
from depowder_addon.core.model.sources import Source
from depowder_addon.core.model.toolpath import Stroke, ToolPath, Viewpoint
from depowder_addon.core.model.trajectory import Trajectory
from depowder_addon.core.settings import Settings


def made_plan(mesh=None, robot=True, name="cube", seed=0):
    rng = np.random.default_rng(seed)
    mesh = mesh or box((0.22, 0.18, 0.08), (0.26, 0.22, 0.12))
    count = len(mesh.faces)
    part = Part(name, pose((0.24, 0.2, 0.08)), mesh, np.zeros(count, np.uint8), ("Welded 3 vertices.",))
    viewpoints = tuple(
        Viewpoint(mesh.centroids[face], mesh.normals[face], mesh.normals[face], status, reason)
        for face, status, reason in [
            (0, "direct", ""),
            (2, "corrected", "hidden"),
            (8, "unreachable", "hidden"),
        ]
    )
    points = mesh.centroids[9:12]
    stroke = Stroke(points, unit(rng.normal(size=(3, 3))), 0.05, output=np.array([True, True, False]))
    coverage = Findings(
        {"viewpoints": 3, "covered_pct": 61.25},
        (Layer("Clusters", "regions", np.arange(count, dtype=np.int32) * 6 // count),),
        (Curves("Coverage path", (mesh.centroids[:4], mesh.centroids[5:6]), arrows=True),),
        (Surface("Patch", box((0.2, 0.2, 0.13), (0.22, 0.22, 0.131))),),
    )
    settings = Settings.of({"jet.standoff": 0.06, "cell.obstacles": ["wall.stl"], "robot": robot})
    plan = Plan(settings, part, ToolPath(viewpoints, (stroke,), standoff=0.06), coverage)
    plan = replace(plan, sources=(Source("/parts/cube.stl", "0" * 64),))
    if not robot:
        return plan
    time = np.linspace(0, 0.2, 11)
    joints = np.outer(np.sin(time * np.pi / 0.2) ** 2, rng.normal(size=6) / 100)
    outcome = Findings(
        {"cleaned_pct": 83.3, "cycle_time_s": 0.2, "least_clearance_m": 0.0031},
        (
            Layer("Dose", "scalar", rng.uniform(0, 0.3, count).astype(np.float32), unit="s", target=0.1),
            Layer("Missed", "categories", (mesh.normals[:, 2] < -0.9).astype(int), ("cleaned", "hidden")),
        ),
        problems=(Problem(np.array([0.24, 0.2, 0.08]), np.array([0.0, 0, -1]), 0.0016, "hidden"),),
        notes=("One viewpoint is unreachable.",),
    )
    trajectory = Trajectory(time, joints, (time > 0.05) & (time < 0.15), np.zeros(11, bool))
    return replace(plan, cell=_cell(), trajectory=trajectory, outcome=outcome)


def assert_same(left, right):
    if isinstance(left, np.ndarray):
        np.testing.assert_array_equal(left, right, strict=True)
    elif is_dataclass(left):
        assert type(left) is type(right)
        for item in fields(left):
            assert_same(getattr(left, item.name), getattr(right, item.name))
    elif isinstance(left, tuple):
        assert isinstance(right, tuple)
        for pair in zip(left, right, strict=True):
            assert_same(*pair)
    else:
        assert left == right


def _cell():
    empty = Mesh(np.zeros((0, 3)), np.zeros((0, 3), int))
    links = (Body("base", box((-0.05, -0.05, 0), (0.05, 0.05, 0.1))), *[Body("link", empty)] * 6)
    origins = np.array([pose((0.05, 0.03, 0.03), (k % 2, 0, 0)) for k in range(6)])
    limits = np.array([6.0, 6, 3, 6, 6, np.inf])
    arm = Arm(
        "test arm", "arm.urdf", origins, np.eye(4), -limits, limits, np.full(6, 3.0), np.full(6, 4.0), links
    )
    tool = Tool(Body("nozzle", box((-0.01, -0.01, 0), (0.01, 0.01, 0.1))), pose((0, 0, 0.1)), 0.3)
    return Cell(arm, tool, np.zeros(6), None, Body("holder", box((0.23, 0.19, 0), (0.25, 0.21, 0.08))))
