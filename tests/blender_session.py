"""Fixtures for tests that run in the bpy module. Import those that you need."""

from contextlib import contextmanager
from dataclasses import replace

import bpy
import numpy as np
import pytest

import depowder_addon
from depowder_addon.core.geometry.shapes import box
from depowder_addon.core.holding.cells import build_cell
from depowder_addon.core.model.trajectory import Trajectory
from depowder_addon.core.outputs.plan_file import plan_to_json
from depowder_addon.core.robot import arms
from depowder_addon.core.runtime.progress import silent
from depowder_addon.core.settings import Settings
from depowder_addon.jobs import job, planning
from tests.made_plans import made_plan


@pytest.fixture
def scene(request):
    """An empty one, with the add-on enabled. The arm is drawn by its collision meshes, which load at once."""
    with pytest.MonkeyPatch.context() as patch, enabled():
        if "real_arm" not in request.fixturenames:
            patch.setattr(arms, "visual_meshes", plain_visuals)
        bpy.ops.wm.read_homefile(use_empty=True)
        yield bpy.context.scene


@pytest.fixture
def real_arm():
    """Ask for this to have `scene` draw the arm's real meshes."""


@pytest.fixture
def orders(monkeypatch):
    """What the planner was asked, in order. It is replaced by one that answers at once with `stub_plan`."""
    taken = []

    def plan_order(order, progress):
        taken.append(order)
        plan = stub_plan(order.settings, order.mesh.transformed(order.matrix), order.matrix)
        return [(plan, plan_to_json(plan))]

    monkeypatch.setattr(planning, "plan_order", plan_order)
    monkeypatch.setattr(job, "Job", JobInThisProcess)
    return taken


class JobInThisProcess:
    def __init__(self, function, *arguments):
        self.result = lambda: function(*arguments, silent)
        self.close = lambda: None
        self.poll = lambda: True


@contextmanager
def enabled():
    depowder_addon.register()
    try:
        yield
    finally:
        depowder_addon.unregister()


def plain_visuals(arm):
    return [
        arms.Visual(k, link.name, link.mesh, (0.5,) * 3)
        for k, link in enumerate(arm.links)
        if link.mesh.faces.size
    ]


def stub_plan(settings=None, mesh=None, matrix=None):
    """`made_plan` in a real cell, with two seconds of wide motion that nothing has verified."""
    plan, settings = made_plan(mesh), settings or Settings()
    part = plan.part if matrix is None else replace(plan.part, matrix=matrix)
    cell, time = build_cell(part, settings), np.linspace(0, 2, 101)
    joints = cell.home + np.outer(np.sin(time * np.pi / 2) ** 2, [0.9, 0.5, -1.1, 0.7, -1.3, 2.0])
    trajectory = Trajectory(time, joints, (time > 0.49) & (time < 1.49), np.zeros(101, bool))
    return replace(plan, settings=settings, part=part, cell=cell, trajectory=trajectory, sources=())


def add_cube(size=0.04, name="Cube", **placement):
    bpy.ops.mesh.primitive_cube_add(size=size, **placement)
    bpy.context.object.name = name
    return bpy.context.object


def add_hollow_cube(**placement):
    """40 mm, with a sealed cavity of 20 mm."""
    item = add_cube(name="Hollow", **placement)
    outer, inner = box((-0.02,) * 3, (0.02,) * 3), box((-0.01,) * 3, (0.01,) * 3)
    item.data.clear_geometry()
    faces = np.r_[outer.faces, inner.faces[:, ::-1] + 8]
    item.data.from_pydata(np.r_[outer.vertices, inner.vertices].tolist(), [], faces.tolist())
    return item


def refusal(operator, **properties):
    """What a disabled or failing operator says."""
    with pytest.raises(RuntimeError) as caught:
        operator(**properties)
    assert "Traceback" not in str(caught.value)
    return str(caught.value)
