"""Run a part's plan on the simulator both ways, and time the end of a run after each fault.

python -m benchmarks.sending PART

It prints the tables of docs/benchmarks/sending.md. The simulator runs in real time.
"""

import argparse
import json
import os
import signal
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np

from depowder_addon.core.controller import library_link
from depowder_addon.core.controller.link import RobotError
from depowder_addon.core.controller.sending import Request, execute, prepare_run
from depowder_addon.core.outputs.plan_file import read_plan, write_plan
from depowder_addon.core.planner import load_part, plan_part
from depowder_addon.core.settings import Settings
from tests import made_robots as made

WAYS = ("urscript", "ur-rtde")
WHILE_MOVING = {
    "drop": "Every connection drops",
    "drop-io": "The connection for outputs drops",
    "drop-held": "They drop, and the inputs stay in use",
    "freeze": "The controller's data freezes",
    "unplug": "The cable is pulled",
    "protective-stop": "Protective stop",
    "push 2": "A joint is forced 2° off the path",
}
BEFORE_MOVING = {
    "unplug": "It accepts and stays silent",
    "ignore-scripts": "The program never starts",
    "local": "Local mode",
    "cb3": "A CB3",
    "refused": "The connection is refused",
    "model": "The wrong model",
}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", type=Path, help="a mesh in millimetres, or a plan.json")
    parser.add_argument("--only", choices=("accuracy", "faults"))
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        if arguments.only != "faults":
            accuracy(arguments.part, Path(folder))
        if arguments.only != "accuracy":
            faults(Path(folder))


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def heading(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def prepare(plan, robot, folder, via):
    return prepare_run(plan, Request(robot.host, plan.settings.controller, folder, via))


def accuracy(part, folder):
    plan = read_plan(part) if part.suffix == ".json" else plan_part(load_part(part, Settings()), Settings())
    trajectory = plan.trajectory
    print(f"{plan.part.name}: {trajectory.duration:.1f} s, {len(trajectory.time):,} rows")
    heading(
        *("Via", "Pieces", "Program", "Off the path", "Path left out", "Switches", "Valve error"),
        *("Top acceleration", "Top linear speed", "May stray", "Run"),
    )
    for via in WAYS:
        with made.simulated(plan.cell, speed=1, patient=False) as robot:
            run = prepare(plan, robot, folder, via)
            outcome = execute(run)
        if not outcome.succeeded:
            sys.exit(str(outcome))
        table = robot.recording.table()
        errors = made.valve_errors(table, trajectory)
        _, acceleration, linear_speed = made.peaks(table, plan.cell)
        strays = np.repeat(run.program.stray_limits, run.program.curve.steps) * 1e3
        row(
            via,
            f"{len(run.program.curve.steps):,}",
            f"{len(run.program.for_sending(1, via == 'ur-rtde')) / 1e3:.0f} kB",
            f"{made.off_path(table, trajectory) * 1e3:.2f} mrad",
            f"{made.left_out(table, trajectory) * 1e3:.2f} mrad",
            len(errors),
            f"{np.abs(errors).max() * 1e3:.0f} ms",
            f"{acceleration.max():.2f} rad/s²",
            f"{linear_speed:.3f} m/s",
            f"{strays.min():.1f} mrad, median {np.median(strays):.1f}",
            f"{np.ptp(table[:, 0]):.1f} s",
        )


def faults(folder):
    plan = made.swaying_plan(12.0, **{"controller.timeout": Settings().controller.timeout})
    write_plan(folder / "plan.json", plan)
    heading("Fault", "Via", "Arm at rest, valve shut", "Message", "Confirmed")
    for event, name in WHILE_MOVING.items():
        for via in WAYS:
            row(name, via, *while_moving(plan, folder, via, event))
    row(
        "ur-rtde crashes", "ur-rtde", *while_moving(plan, folder, "ur-rtde", signalling_child(signal.SIGSEGV))
    )
    row("ur-rtde hangs", "ur-rtde", *while_moving(plan, folder, "ur-rtde", signalling_child(signal.SIGSTOP)))
    for via in WAYS:
        send = [sys.executable, "-m", "depowder_addon", "send", folder, "--yes", "--via", via, "--host"]
        row("Ctrl-C", via, *signalled(plan, folder / "runs", send, signal.SIGINT))
        row("The sender is killed", via, *signalled(plan, folder / "runs", send, signal.SIGKILL))
    blender = [sys.executable, "-c", made.SEND_FROM_BLENDER, folder]
    row("Blender is killed", "urscript", *signalled(plan, folder, blender, signal.SIGKILL, logged=True))
    for event, name in BEFORE_MOVING.items():
        row(name, "urscript", "never moved", f"{before_moving(plan, folder, event):.1f} s", "")


def watching_for_rest(robot):
    """A list that gets the wall time from the fault to rest."""
    seconds = []

    def watch():
        if robot.struck_at is not None and not seconds and robot.at_rest():
            seconds.append(time.monotonic() - robot.struck_on_the_wall)

    robot.after_frame.append(watch)
    return seconds


def while_moving(plan, folder, via, event):
    with made.simulated(plan.cell, speed=1, patient=False) as robot:
        rest = watching_for_rest(robot)
        robot.when(robot.blasting, event)
        outcome = execute(prepare(plan, robot, folder, via))
        told = time.monotonic() - robot.struck_on_the_wall
        robot.wait_until(lambda: rest)
    return f"{rest[0]:.1f} s", f"{told:.1f} s", "yes" if outcome.rest else "no, and it says so"


def signalling_child(number):
    children, start = [], library_link.subprocess.Popen

    def remember(*arguments, **options):
        library_link.subprocess.Popen = start
        children.append(start(*arguments, **options))
        return children[0]

    library_link.subprocess.Popen = remember
    return lambda: children[0].send_signal(number)


def signalled(plan, logs, command, number, logged=False):
    with made.simulated(plan.cell, speed=1, patient=False) as robot:
        rest = watching_for_rest(robot)
        made.kill_while_blasting(robot, [*command, robot.host], lambda pid: os.kill(pid, number))
        robot.wait_until(lambda: rest)
        if number == signal.SIGKILL and not logged:
            return f"{rest[0]:.1f} s", "on the pendant", "no"
        log = max(logs.glob("*.jsonl"))
        robot.wait_until(lambda: "ending" in log.read_text())
        told = time.monotonic() - robot.struck_on_the_wall
    end = json.loads(log.read_text().splitlines()[-1])
    confirmed = "yes" if end["arm_stopped"] and end["valve_shut"] else "no"
    return f"{rest[0]:.1f} s", f"{told:.1f} s" + ", in the log" * logged, confirmed


def before_moving(plan, folder, event):
    cell = replace(plan.cell, arm=replace(plan.cell.arm, name="ur5e")) if event == "model" else plan.cell
    with made.simulated(cell, speed=1, patient=False) as robot:
        if event not in ("refused", "model"):
            robot.do(event)
        target = SimpleNamespace(host=made.own_address()) if event == "refused" else robot
        began = time.monotonic()
        try:
            assert execute(prepare(plan, target, folder, "urscript")).ending == "fault"
        except RobotError:
            assert not robot.said
        assert np.array_equal(robot.machine.joints, cell.home)
        return time.monotonic() - began


if __name__ == "__main__":
    main()
