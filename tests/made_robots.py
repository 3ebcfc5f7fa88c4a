"""A simulated robot on a thread, short plans for it, and measures of what it did."""

import os
import subprocess
import threading
import time
import zlib
from contextlib import contextmanager
from dataclasses import replace
from importlib.util import find_spec

import numpy as np
import pytest
from scipy.spatial import KDTree

from depowder_addon.core.controller.protocol import Runtime
from depowder_addon.core.controller.simulator import Simulator
from depowder_addon.core.controller.simulator.compliance import planned_surface
from depowder_addon.core.controller.simulator.events import parse_event
from depowder_addon.core.controller.simulator.functions import script_functions
from depowder_addon.core.controller.simulator.interpreter import start_script
from depowder_addon.core.controller.simulator.machine import Machine
from depowder_addon.core.controller.simulator.recording import Recording
from depowder_addon.core.geometry.shapes import box
from depowder_addon.core.holding.cells import build_cell
from depowder_addon.core.model.findings import Findings
from depowder_addon.core.model.part import Part
from depowder_addon.core.model.plan import Plan
from depowder_addon.core.model.toolpath import ToolPath
from depowder_addon.core.model.trajectory import Trajectory
from depowder_addon.core.planner import plan_approach
from depowder_addon.core.robot.kinematics import link_frames, tip_frames
from depowder_addon.core.settings import Settings

needs_ur_rtde = pytest.mark.skipif(not find_spec("rtde_receive"), reason="ur-rtde has no wheel here")
BOTH_WAYS = ["urscript", pytest.param("ur-rtde", marks=needs_ur_rtde)]


SEND_FROM_BLENDER = """
import pathlib, sys, bpy, depowder_addon
from depowder_addon.core.robot import arms
from depowder_addon.operators import robot
arms.visual_meshes = lambda arm: []
robot.logs_folder = lambda: pathlib.Path(sys.argv[1])
depowder_addon.register()
bpy.ops.depowder.import_plan(filepath=sys.argv[1] + "/plan.json")
bpy.context.scene.depowder.robot.host = sys.argv[2]
bpy.ops.depowder.send()
bpy.ops.depowder.confirm_send()
"""


def own_address():
    """A loopback address that no other test, in this run or another, is likely to use."""
    number = zlib.crc32(f"{os.getpid()} {time.monotonic_ns()}".encode())
    return f"127.{1 + number % 250}.{number >> 8 & 255}.{1 + (number >> 16) % 250}"


class Robot(Simulator):
    """Its clock waits for a late sender, so a busy computer changes no result."""

    def __init__(self, cell, speed=2.0, patient=True):
        self.said = []
        super().__init__(Machine(cell.arm, cell.home, self.said.append), own_address(), speed, patient)
        self.recording = Recording(self.machine)
        self.after_frame.append(self.recording)
        self.struck_at = self.struck_on_the_wall = None

    def do(self, event):
        action, done = parse_event(self, event), threading.Event()
        self.soon(lambda: (action(), done.set()))
        assert done.wait(60)
        now = self.machine.time
        self.wait_until(lambda: self.machine.time > now + 0.02)

    def when(self, condition, event):
        """Apply an event, or call a function, in the first frame in which the condition holds."""
        action = parse_event(self, event) if isinstance(event, str) else event

        def check():
            if condition():
                self.after_frame.remove(check)
                self.struck_at, self.struck_on_the_wall = self.machine.time, time.monotonic()
                action()

        self.soon(lambda: self.after_frame.append(check))

    def blasting(self):
        return self.machine.outputs and np.abs(self.machine.speeds).max() > 0.3

    def at_rest(self):
        machine = self.machine
        return machine.runtime == Runtime.STOPPED and not machine.speeds.any() and not machine.outputs

    def wait_until(self, condition):
        deadline = time.monotonic() + 240
        while not condition():
            assert time.monotonic() < deadline, self.said
            time.sleep(0.02)

    def seconds_to_rest(self):
        """On its own clock, from the last event of `when` to the program's end."""
        self.wait_until(lambda: self.struck_at is not None and self.at_rest())
        return self.recording.table()[-1, 0] - self.struck_at


@contextmanager
def simulated(cell, **options):
    robot = Robot(cell, **options)
    thread = threading.Thread(target=robot.serve, daemon=True)
    thread.start()
    try:
        yield robot
    finally:
        robot.shut_down()
        thread.join()


def swaying_plan(duration=3.0, **values):
    """The reference cell's arm sways above a block, with the valve open twice."""
    settings = Settings.of({"controller.timeout": 3.0} | values)
    mesh = box((0.22, 0.18, 0.08), (0.26, 0.22, 0.12))
    part = Part("block", np.eye(4), mesh, np.zeros(12, np.uint8))
    cell = build_cell(part, settings)
    times = np.linspace(0, duration, round(duration / 0.0177))
    swell = np.sin(np.pi * times / duration)[:, None] ** 2
    sway = np.sin(times[:, None] * [1.9, 1.3, 2.3, 1.7, 2.1, 1.1]) * [0.35, 0.2, 0.25, 0.4, 0.3, 0.5]
    share = times / duration
    valve = ((share > 0.3) & (share < 0.55)) | ((share > 0.62) & (share < 0.8))
    trajectory = Trajectory(times, cell.home + swell * sway, valve, np.zeros_like(valve))
    return Plan(settings, part, ToolPath(standoff=0.05), Findings(), cell, trajectory, Findings())


def clamping_plan():
    """As from a version that knew no clamp zone: it goes into it, and touches nothing."""
    plan = swaying_plan()
    old = replace(plan, cell=replace(plan.cell, arm=replace(plan.cell.arm, clamp_margin=None)))
    clamped = np.array([0, -np.pi / 2, 0, 0.25, -2.6, 0])
    return replace(old, trajectory=plan_approach(old, old.cell.home, clamped))


def with_controller(plan, **values):
    changes = {f"controller.{name}": value for name, value in values.items()}
    return replace(plan, settings=plan.settings.changed(changes))


def joints_at(trajectory, times):
    return np.column_stack([np.interp(times, trajectory.time, angles) for angles in trajectory.joints.T])


def distances(joints, line):
    """From each posture to a dense polyline, as the error of the worst joint."""
    line = line[np.r_[True, np.abs(np.diff(line, axis=0)).max(axis=1) > 1e-9]]
    starts, moves = line[:-1], np.diff(line, axis=0)
    near = KDTree(starts + moves / 2).query(joints, 24)[1]
    offsets, moves = joints[:, None] - starts[near], moves[near]
    shares = ((offsets * moves).sum(axis=2) / (moves**2).sum(axis=2)).clip(0, 1)
    return np.abs(offsets - shares[..., None] * moves).max(axis=2).min(axis=1)


def off_path(table, trajectory):
    """The farthest that a recording strays from the planned path."""
    times = np.union1d(trajectory.time, np.arange(0, trajectory.duration, 0.002))
    return distances(table[:, 1:7], joints_at(trajectory, times)).max()


def left_out(table, trajectory):
    """The farthest that a planned row is from the recording."""
    return distances(trajectory.joints, table[:, 1:7]).max()


def peaks(table, cell):
    """From a recording's frames: each joint's top speed and acceleration, and the top linear speed."""
    joints, frame = table[:, 1:7], table[1, 0] - table[0, 0]
    points = np.concatenate([link_frames(cell.arm, joints)[:, [3, 6]], tip_frames(cell, joints)[:, None]], 1)
    return (
        np.abs(np.diff(joints, axis=0)).max(axis=0) / frame,
        np.abs(np.diff(joints, 2, axis=0)).max(axis=0) / frame**2,
        np.linalg.norm(np.diff(points[..., :3, 3], axis=0), axis=2).max() / frame,
    )


def switches(times, valve):
    return times[1:][np.diff(np.asarray(valve) != 0)]


def valve_errors(table, trajectory):
    """Recorded less planned times of switching, with the two clocks set by the joints alone."""
    every = table[:: len(table) // 3000 + 1]
    moved = table[np.abs(table[:, 1:7] - trajectory.joints[0]).max(axis=1) > 0.01, 0][0]
    should = trajectory.time[np.abs(trajectory.joints - trajectory.joints[0]).max(axis=1) > 0.01][0]
    starts = moved - should + np.arange(-0.05, 0.05, 0.001)
    start = min(starts, key=lambda at: np.abs(joints_at(trajectory, every[:, 0] - at) - every[:, 1:7]).mean())
    return switches(table[:, 0], table[:, 7]) - start - switches(trajectory.time, trajectory.valve)


def valve_errors_by_place(table, trajectory):
    """The same at any speed: each switch is timed by where the moving arm was."""
    planned, rows = switches(trajectory.time, trajectory.valve), switches(table, table[:, 7])
    offsets = np.arange(-0.2, 0.2, 0.001)
    return np.array(
        [
            offsets[np.abs(joints_at(trajectory, at + offsets) - row[1:7]).max(axis=1).argmin()]
            for at, row in zip(planned, rows, strict=True)
        ]
    )


def offline(plan, text, prepare=lambda machine: None):
    """Run a program with no sockets and no wall clock: the recording, and what the controller said."""
    said = []
    machine = Machine(plan.cell.arm, plan.cell.home, said.append)
    machine.compliance.surface = planned_surface(plan.trajectory, plan.cell)
    recording = Recording(machine)
    prepare(machine)
    machine.start(start_script(text, script_functions(machine)))
    while machine.runtime != Runtime.STOPPED:
        assert machine.time < 600
        machine.tick()
        recording()
    return recording.table(), " ".join(said)


def kill_while_blasting(robot, command, blow, **options):
    """Signal a sender's process in mid-blast: its exit code and all that it printed."""
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        start_new_session=True,
        **options,
    ) as sender:
        robot.when(robot.blasting, lambda: blow(sender.pid))
        printed = sender.communicate()[0]
    assert robot.struck_at is not None, printed
    return sender.returncode, printed
