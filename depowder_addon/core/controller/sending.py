"""Run a plan on a robot: `prepare_run`, ask the user, then `execute`."""

import math
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np

from ..model.plan import Plan
from ..model.trajectory import LONGEST_STEP
from ..outputs.urscript import Program
from ..outputs.urscript.handshake import START_TOLERANCE
from ..runtime.progress import Progress, silent
from ..runtime.version import VERSION
from ..settings.controller import ControllerSettings
from .connection import check_host
from .library_link import LibraryLink, require_library
from .link import Link, RobotError, State
from .messages import Kind, Message
from .preflight import Robot, ready_robot
from .primary import Primary
from .programming import Verified, make_program, require_universal_robot, warnings_of
from .protocol import Runtime
from .route import Route
from .run_log import RunLog, motion_digest, resume_time
from .shutdown import Rest, bring_to_rest
from .socket_link import SocketLink
from .supervisor import Slowing, Supervisor

_REPORT_EVERY = 0.04  # seconds on the controller's clock


@dataclass(frozen=True)
class Request:
    host: str
    settings: ControllerSettings
    logs: Path  # a folder
    via: str = "urscript"  # or "ur-rtde"
    dry_run: bool = False
    resume: bool = False

    @property
    def patience(self) -> float:
        """For the controller to answer a new connection."""
        return 1.5 + self.settings.timeout


@dataclass(frozen=True, eq=False)
class Run:
    """All that is known before the arm moves."""

    request: Request
    robot: Robot
    program: Program
    route: Route
    motion: str  # the plan's digest in the logs
    dropped: bool  # it takes up a move in which the gripper held the cable
    warnings: tuple[str, ...] = ()  # of the plan
    mounting: str = ""  # which set-up it is, and how the part must be mounted

    def briefing(self) -> list[str]:
        """What the user is asked to agree to."""
        request, program, route, settings = self.request, self.program, self.route, self.request.settings
        taken_up = route.plan_times[0]
        approach = route.trajectory.time[np.searchsorted(route.plan_times, taken_up, "right") - 1]
        lines = [
            f"Robot: {self.robot.model} at {request.host}, PolyScope {self.robot.version}, via {request.via}",
            f"Part: {program.title}" + (f", resumed at {taken_up:.1f} s" if request.resume else ""),
            f"Approach: {approach / program.pace:.1f} s from where the arm is"
            if approach > 2 * LONGEST_STEP  # more than the rest before it sets off
            else "Approach: none needed",
            f"Motion: {program.curve.duration / program.pace:.1f} s with the speed slider at 100 %; "
            f"it is at {self.robot.state.slider * 100:.0f} %",
            f"Payload: the part and its holder, {program.cell.payload.mass:.2f} kg"
            if program.cell.payload
            else f"Tool: {program.cell.tool.body.name}, {program.cell.tool.mass:g} kg",
            f"Dry run: {program.pace * 100:.0f} % of the speed, output {settings.output} stays off"
            if request.dry_run
            else f"LIVE: output {settings.output} will switch on",
        ]
        if route.turns and not program.cell.payload:
            lines.append(f"Joint 6: {route.turns * 360:+d}° from the plan, and left so. Check the hose")
        if self.mounting:
            lines.append(self.mounting)
        if route.pressing.any():
            lines.append(
                f"Force: {settings.force:g} N, within {settings.force_travel * 1e3:g} mm of the path"
            )
        lines += self.warnings
        if self.dropped:
            lines.append(
                "WARNING: the gripper let go of the cable when the run stopped, and will not pick it up "
                "again. Enter the cable's present route and route again instead."
            )
        return lines


@dataclass(frozen=True)
class Reading:
    """What a user watches."""

    joints: tuple[float, ...]
    fraction: float
    plan_time: float
    valve: bool
    paused: bool
    error: float  # radians from the path


@dataclass(frozen=True)
class Outcome:
    ending: Literal["finished", "stopped", "fault"]
    cause: str
    rest: Rest
    plan_time: float  # where a resumed run takes up
    worst_error: float
    log: Path
    slowed: Slowing = field(default_factory=Slowing)

    @property
    def succeeded(self) -> bool:
        return self.ending == "finished" and bool(self.rest)

    @property
    def resumable(self) -> bool:
        return self.ending != "finished" and self.plan_time > 0

    def __str__(self) -> str:
        return f"{self.cause} {self.rest} {self.slowed}".strip()


def prepare_run(plan: Plan, request: Request, progress: Progress = silent) -> Run:
    """Verify the plan, check the robot and plan the approach. The robot is only asked, never told."""
    check_host(request.host)
    if request.via == "ur-rtde":
        require_library()
    progress("Verifying the plan", 0.0)
    verified = Verified.of(plan)
    require_universal_robot(verified.cell)
    motion = motion_digest(verified.trajectory)
    resume_at = resume_time(request.logs, motion, request.host, request.dry_run) if request.resume else 0.0
    progress("Checking the robot", 0.0)
    robot = ready_robot(request.host, verified.cell.arm, request.patience)
    progress("Planning the approach", 0.0)
    program, route = make_program(verified, request.settings, robot.state.joints, resume_at, request.dry_run)
    grips = any(stroke.output is not None for stroke in plan.toolpath.strokes)
    row = np.searchsorted(verified.trajectory.time, resume_at, "right") - 1
    dropped = grips and not request.dry_run and bool(verified.trajectory.valve[row])
    mounting = f"Set-up {plan.set_up.number}: {plan.set_up.instruction}" if plan.set_up else ""
    return Run(request, robot, program, route, motion, dropped, tuple(warnings_of(plan)), mounting)


def execute(
    run: Run,
    report: Callable[[Reading], None] = lambda _: None,
    stop_asked: Callable[[], bool] = lambda: False,
) -> Outcome:
    """Move the arm. It raises only before anything was sent; after that, every fault is in the `Outcome`."""
    request = run.request
    supervisor = Supervisor(run.program, fed=request.via == "ur-rtde")
    # The user may have taken minutes to agree.
    state = ready_robot(request.host, run.program.cell.arm, request.patience).state
    if np.linalg.norm(state.joints - run.program.curve.start) > START_TOLERANCE:
        raise RobotError("The arm has moved since its approach was planned. Send again.")
    with (
        closing(Primary(request.host, request.patience)) as primary,
        closing(_open_link(request)) as link,
        closing(RunLog(request.logs, _log_head(run, supervisor))) as log,
    ):
        observe = _Observer(run, supervisor, primary, log, report)
        ending: Literal["finished", "stopped", "fault"] = "stopped"
        cause = "The run was stopped, as asked."
        try:
            if not stop_asked():
                supervisor.follow(link, observe, stop_asked)
            if supervisor.finished:
                ending, cause = "finished", "The plan ran to its end."
        except RobotError as error:
            ending, cause = "fault", str(error)
        except KeyboardInterrupt:
            pass
        except Exception as error:  # ours or the caller's; the arm must stop all the same
            ending, cause = "fault", f"Depowder failed: {type(error).__name__}: {error}."
        observe.stopping = True
        rest = bring_to_rest(request.host, link, request.settings, observe)
        if ending == "fault":
            observe.record(primary.last_words())
            cause = f"{cause} {primary.account()}".strip()
        if log.failed:
            cause += " The log could not be written in full."
        reached = run.route.plan_time(supervisor.clock)
        worst = supervisor.worst_error
        log.write(
            {"ending": ending, "cause": cause, "plan_time": reached, "worst_error": worst}
            | {"slowed": asdict(supervisor.slowed)}
            | asdict(rest)
        )
    return Outcome(ending, cause, rest, reached, worst, log.path, supervisor.slowed)


def _open_link(request: Request) -> Link:
    if request.via == "ur-rtde":
        return LibraryLink(request.host, request.patience + 1.5)  # it makes several connections
    return SocketLink(request.host, request.patience)


def _log_head(run: Run, supervisor: Supervisor) -> dict[str, object]:
    request = run.request
    return {
        "depowder": VERSION,
        "part": run.program.title,
        "motion": run.motion,
        "host": request.host,
        "model": run.robot.model,
        "polyscope": run.robot.version,
        "via": request.via,
        "fed": supervisor.fed,
        "dry_run": request.dry_run,
        "settings": asdict(request.settings),
        "plan_time": run.route.plan_time(0),
    }


class _Observer:
    """Logs and reports the controller's states at a steady rate, and whenever something switches."""

    def __init__(
        self,
        run: Run,
        supervisor: Supervisor,
        primary: Primary,
        log: RunLog,
        report: Callable[[Reading], None],
    ) -> None:
        self._run, self._supervisor, self._log, self._report = run, supervisor, log, report
        self._last: tuple[float, object] = (-math.inf, None)
        self._primary = primary
        self.stopping = False

    def record(self, messages: list[Message]) -> None:
        for message in messages:
            self._log.write({"message": asdict(message) | {"kind": message.kind.name.lower()}})

    def __call__(self, state: State) -> None:
        run, supervisor = self._run, self._supervisor
        valve = state.is_on(run.request.settings.output)
        switches = (valve, state.runtime, state.safety, state.still)
        if state.time - self._last[0] < _REPORT_EVERY and switches == self._last[1]:
            return
        self._last = state.time, switches
        reading = Reading(
            tuple(state.joints.round(6).tolist()),
            min(supervisor.clock / run.program.curve.duration, 1.0),
            round(run.route.plan_time(supervisor.clock), 4),
            valve,
            state.runtime == Runtime.PAUSED,
            round(supervisor.error, 6),
        )
        self._log.write(
            {"time": round(state.time, 4), "plan_time": reading.plan_time, "joints": reading.joints}
            | {"output": valve, "error": reading.error, "slider": state.slider}
            | {"speed_scaling": round(state.scaling, 4), "runtime": state.runtime, "safety": state.safety}
        )
        with suppress(*([Exception] if self.stopping else [])):
            self._report(reading)
        self.record(messages := self._primary.read())
        # Else a program that doesn't compile would be waited for until its deadline.
        if not (self.stopping or supervisor.started) and any(m.kind == Kind.EXCEPTION for m in messages):
            raise RobotError("The controller could not start the program.")
