"""Whether the robot at an address may be moved. Nothing here changes its state."""

from contextlib import closing
from dataclasses import dataclass

from ..model.cell import Arm
from .connection import is_this_computer
from .dashboard import ask
from .link import RobotError, State
from .protocol import RobotMode, Runtime, Safety, in_words, model_of
from .socket_link import SocketLink


@dataclass(frozen=True, eq=False)
class Robot:
    model: str
    version: str
    state: State


def current_state(host: str, patience: float) -> tuple[tuple[int, ...], State]:
    """The controller's version and state, which it tells in local mode too."""
    with closing(SocketLink(host, patience, control=False)) as link:
        return link.version, link.first_state()


def require_model(host: str, arm: Arm, patience: float) -> str:
    (model,) = ask(host, patience, "get robot model")
    if model_of(arm.name) not in ("", model_of(model)):
        cure = (
            "Start `depowder simulate` with this plan as its --plan"
            if is_this_computer(host)
            else "Check the address"
        )
        raise RobotError(
            f"The robot at {host} is a {model}, and the plan is for a {arm.name}. "
            f"{cure}, or plan again with cell.arm set to this model."
        )
    return model


def ready_robot(host: str, arm: Arm, patience: float) -> Robot:
    numbers, state = current_state(host, patience)
    version = ".".join(map(str, numbers[:3]))
    if not (5, 10) <= numbers[:2] < (6, 0):
        raise RobotError(f"The controller runs version {version}. Sending needs PolyScope 5, from 5.10 on.")
    model = require_model(host, arm, patience)
    if fault := machine_fault(state):
        raise RobotError(fault)
    if ask(host, patience, "is in remote control") != ["true"]:
        raise RobotError("The robot is in local mode. Choose Remote Control at the top right of the pendant.")
    if state.runtime != Runtime.STOPPED:
        raise RobotError(f"A program is {in_words(Runtime, state.runtime)} on the robot. Stop it first.")
    if not state.still:
        raise RobotError("The arm is moving. Wait until it is at rest.")
    return Robot(model, version, state)


def machine_fault(state: State) -> str:
    if state.safety not in (Safety.NORMAL, Safety.REDUCED):
        return (
            f"The robot's safety system reports: {in_words(Safety, state.safety)}. "
            "Find the cause, then clear it on the pendant."
        )
    if state.robot_mode != RobotMode.RUNNING:
        return (
            f"The arm is not ready ({in_words(RobotMode, state.robot_mode)}). "
            "Power it on and release its brakes on the pendant."
        )
    return ""
