"""When the valve is told to open, and when the jet flows. A trajectory's `valve` is the command."""

from dataclasses import replace

import numpy as np

from ..geometry.frames import inverted
from ..geometry.rays import first_hits
from ..geometry.tree import triangle_tree
from ..model.cell import Cell
from ..model.part import Part
from ..model.trajectory import LONGEST_STEP, Trajectory
from ..robot.kinematics import link_frames
from ..runtime.arrays import Bools, Floats, Ints
from ..tools.protection import Protection
from .legs import subdivide
from .tracing import tool_poses, trace_tool

_STINGS = 6  # standoffs from the nozzle, within which the jet is kept off the arm


def flowing(trajectory: Trajectory, delay: float) -> Trajectory:
    """The same motion, with `valve` saying when the jet flows: `delay` seconds after each command."""
    if not delay:
        return trajectory
    time = trajectory.time
    told = np.searchsorted(time, (time + np.r_[time[1:], np.inf]) / 2 - delay, side="right") - 1
    return replace(trajectory, valve=(told >= 0) & trajectory.valve[told])


def anticipated(trajectory: Trajectory, delay: float) -> Trajectory:
    """The commands that make the jet flow when `valve` says, after a wait at the start if that is needed."""
    if not (delay and trajectory.valve.any()):
        return trajectory
    wait = max(delay - trajectory.time[trajectory.valve.argmax()], 0) + LONGEST_STEP
    time, sources = np.r_[0, wait + trajectory.time], np.r_[0, np.arange(len(trajectory.time))]
    steps, shares, _ = subdivide(np.diff(time) / LONGEST_STEP)  # only pauses are cut
    rows, wanted = sources[np.r_[steps, -1]], np.r_[False, trajectory.valve][np.r_[steps, -1]]
    time = np.r_[time[steps] + shares * np.diff(time)[steps], time[-1]]
    return flowing(Trajectory(time, trajectory.joints[rows], wanted, trajectory.contact[rows]), -delay)


def commands_that_strike(
    trajectory: Trajectory, cell: Cell, protection: Protection, standoff: float, slack: float = 0.0
) -> Ints:
    """The rows whose open valve could let the jet strike a protected face.

    The jet may come at once and last until the delay is over, so this holds for a quicker valve too, and at
    any lower speed of the arm. `slack` seconds are added either way, for strikes between samples.
    """
    time, delay = trajectory.time, protection.delay
    exposed = replace(trajectory, valve=_any_within(time, trajectory.valve, -delay - slack, slack))
    trace, rows = trace_tool(exposed, cell, standoff, protection.spacing)
    struck = np.bincount(rows[protection.struck(trace.tips, trace.directions)], minlength=len(time)) > 0
    return np.flatnonzero(trajectory.valve & _any_within(time, struck, -slack, delay + slack))


def on_arm(cell: Cell, part: Part, joints: Floats, standoff: float) -> Bools:
    """Whether, in each configuration, the jet's axis meets the arm before it meets anything else."""
    tips, directions = tool_poses(cell, joints)
    _, stopped = first_hits(part.shadow_casters, tips, -directions)
    frames, struck = link_frames(cell.arm, joints), np.zeros(len(joints), bool)
    mouths = frames[:, cell.tool_frame] @ (cell.tool_mount @ cell.tool.tip)
    for frame, link in enumerate(cell.arm.links):
        if link.mesh.faces.size:
            seen = inverted(frames[:, frame]) @ mouths
            _, met = first_hits(triangle_tree(link.mesh), seen[:, :3, 3], seen[:, :3, 2], _STINGS * standoff)
            struck |= met < stopped
    return struck


def command_valve(
    trajectory: Trajectory, cell: Cell, part: Part, protection: Protection, standoff: float
) -> Trajectory:
    """From when the jet is wanted to the valve's commands, which keep it off the arm and protected faces."""
    stings = on_arm(cell, part, trajectory.joints, standoff)
    wanted = replace(trajectory, valve=trajectory.valve & ~(stings | np.roll(stings, -1)))
    commanded = anticipated(wanted, protection.delay)
    if protection:
        commanded.valve[commands_that_strike(commanded, cell, protection, standoff, LONGEST_STEP / 2)] = False
    return commanded


def _any_within(time: Floats, flags: Bools, start: float, end: float) -> Bools:
    """For each row, whether a flagged row overlaps it once its start and end are moved by these seconds."""
    firsts = np.maximum(np.searchsorted(time, time + start, side="right") - 1, 0)
    ends = np.searchsorted(time, np.r_[time[1:], np.inf] + end, side="left")
    counts = np.r_[0, np.cumsum(flags)]
    return counts[ends] > counts[firsts]
