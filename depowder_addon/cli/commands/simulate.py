"""`depowder simulate`"""

from __future__ import annotations

import argparse
import gc
import signal
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from ...core.runtime.errors import InputError
from ...core.settings.cell import ARMS, CellSettings

if TYPE_CHECKING:
    from ...core.controller.simulator import Simulator
    from ...core.controller.simulator.machine import Machine


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "simulate",
        help="Stand in for a robot's controller, to rehearse on",
        description="Serve a UR controller's ports on a loopback address until Ctrl-C. "
        'Type an event, such as "pause" or "slider 30", to apply it; "help" lists them.',
    )
    parser.add_argument("--host", default="127.0.0.1", help="A loopback address (default: %(default)s)")
    which = parser.add_mutually_exclusive_group()
    which.add_argument(
        "--arm",
        type=str.lower,
        choices=tuple(ARMS),
        default=CellSettings.arm,
        help="The arm (default: %(default)s)",
    )
    which.add_argument(
        "--plan", type=Path, help="Take the arm, its home and a surface to polish from this plan"
    )
    parser.add_argument(
        "--event",
        action="append",
        default=[],
        metavar="EVENT[@SECONDS]",
        help='Apply an event now, or so long after a program starts: "local", "protective-stop@3"',
    )
    parser.add_argument("--speed", type=float, default=1.0, metavar="K", help="Run the clock K times as fast")
    parser.add_argument(
        "--record", type=Path, metavar="FILE.csv", help="Write every frame of the latest program"
    )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    from ...core.controller.simulator import Simulator

    if not 0.01 <= options.speed <= 20:
        raise InputError(f"--speed is {options.speed:g}. Give a factor from 0.01 to 20.")
    # A hurried clock would leave the sender too little of the watchdog's time.
    simulator = Simulator(_machine(options), options.host, options.speed, patient=options.speed > 1)
    for text in options.event:
        _apply(simulator, text)
    if options.record:
        _record(simulator, options.record)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: simulator.shut_down())
    if hasattr(signal, "SIGTTIN"):
        signal.signal(signal.SIGTTIN, signal.SIG_IGN)  # in a shell's background, reading would suspend us
    threading.Thread(target=_take_events, args=(simulator,), daemon=True).start()
    print(f"Simulating a {simulator.machine.arm.name} at {options.host}. Ctrl-C ends it.", flush=True)
    gc.freeze()  # a full collection over all that is loaded would hold up the frames
    simulator.serve()


def _machine(options: argparse.Namespace) -> Machine:
    import numpy as np

    from ...core.controller.simulator.compliance import planned_surface
    from ...core.controller.simulator.machine import Machine
    from ...core.outputs.plan_file import read_plan
    from ...core.robot.arms import load_arm

    if options.plan is None:
        cell = CellSettings(arm=options.arm)
        machine = Machine(load_arm(cell), np.array(cell.home))
    else:
        plan = read_plan(options.plan)
        if plan.cell is None or plan.trajectory is None:
            raise InputError("The plan has no robot. Plan again with one, or give --arm.")
        machine = Machine(plan.cell.arm, plan.cell.home)
        machine.compliance.surface = planned_surface(plan.trajectory, plan.cell)
    machine.say = lambda line: print(f"[{machine.time:8.3f} s] {line}", flush=True)
    return machine


def _apply(simulator: Simulator, text: str) -> None:
    from ...core.controller.simulator.events import parse_event, schedule

    line, timed, delay = text.partition("@")
    action = parse_event(simulator, line)
    try:
        seconds = float(delay or 0)
    except ValueError as error:
        raise InputError(f"{delay!r} is not a time. Write seconds after the @, as in pause@2.5.") from error
    simulator.soon((lambda: schedule(simulator, seconds, action)) if timed else action)


def _take_events(simulator: Simulator) -> None:
    from ...core.controller.simulator.events import EVENTS

    # Unbuffered, since Python can't exit while a thread holds the lock of a buffered stdin.
    with suppress(OSError, ValueError), open(0, "rb", buffering=0, closefd=False) as typed:
        for line in filter(None, (raw.decode(errors="replace").strip() for raw in typed)):
            try:
                if line == "help":
                    for name, event in EVENTS.items():
                        print(f"  {' '.join((name, *event.numbers)):30}{event.help}", flush=True)
                else:
                    _apply(simulator, line)
            except InputError as error:
                print(error, file=sys.stderr)


def _record(simulator: Simulator, path: Path) -> None:
    from ...core.controller.simulator.recording import Recording
    from ...core.runtime.atomic import write_atomically

    # On a thread, since the sender is still waiting to hear that the arm has stopped.
    def save(recording: Recording) -> None:
        threading.Thread(target=lambda: write_atomically(path, recording.csv())).start()

    recording = Recording(simulator.machine, save)
    write_atomically(path, recording.csv())
    simulator.after_frame.append(recording)
