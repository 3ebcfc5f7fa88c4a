"""The child process that holds ur-rtde. It only carries: orders in on stdin, states out on stdout.

`RTDEControlInterface` is not used. After a lost link it uploads its own script and carries on
unasked, and its paths erase the watchdog.
"""

import faulthandler
import json
import os
import queue
import sys
import threading
import time
from typing import Any

_GETTERS = {
    "timestamp": "getTimestamp",
    "actual_q": "getActualQ",
    "actual_qd": "getActualQd",
    "actual_digital_output_bits": "getActualDigitalOutputBits",
    "robot_mode": "getRobotMode",
    "safety_mode": "getSafetyMode",
    "runtime_state": "getRuntimeState",
    "target_speed_fraction": "getTargetSpeedFraction",
    "speed_scaling": "getSpeedScaling",
}
_POLL = 0.002  # seconds


def main() -> None:
    host, frequency, lifetime, *fields = sys.argv[1:]
    try:
        _carry(host, float(frequency), float(lifetime), fields)
    except Exception as error:
        _say({"error": str(error) or type(error).__name__})
    finally:
        os._exit(0)  # the library's destructors wait for a controller that may be gone


def _carry(host: str, frequency: float, lifetime: float, fields: list[str]) -> None:
    from rtde_io import RTDEIOInterface
    from rtde_receive import RTDEReceiveInterface
    from script_client import ScriptClient

    # This timer needs no interpreter lock, so even an orphan that hangs in the library ends.
    faulthandler.dump_traceback_later(lifetime, exit=True)
    _say({"loaded": True})
    receiver = RTDEReceiveInterface(host, frequency, fields, use_upper_range_registers=True)
    writer = RTDEIOInterface(host, use_upper_range_registers=True)
    scripts = ScriptClient(host, 5, 10, 30002)
    orders: queue.SimpleQueue[dict[str, Any]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(orders,), daemon=True).start()

    seen, armed = None, 0.0
    while receiver.isConnected():
        if time.monotonic() - armed > 1:
            armed = time.monotonic()
            faulthandler.dump_traceback_later(lifetime, exit=True)
        if (now := receiver.getTimestamp()) != seen:
            state = {field: _field(receiver, field) for field in fields}
            if receiver.getTimestamp() == now:  # else it is a mixture of two
                seen = now
                _say({"state": state})
        try:
            _obey(orders.get(timeout=_POLL), writer, scripts)
        except queue.Empty:
            continue
    raise ConnectionError("the connection was lost")


def _listen(orders: "queue.SimpleQueue[dict[str, Any]]") -> None:
    try:
        for line in sys.stdin:
            orders.put(json.loads(line))
    finally:
        os._exit(0)


def _field(receiver: Any, field: str) -> Any:
    if field in _GETTERS:
        return getattr(receiver, _GETTERS[field])()
    getter = receiver.getOutputIntRegister if "_int_" in field else receiver.getOutputDoubleRegister
    return getter(_register(field))


def _obey(order: dict[str, Any], writer: Any, scripts: Any) -> None:
    """What the library returns is ignored, since it says True for what it never delivered."""
    if "upload" in order:
        scripts.connect()
        scripts.sendScriptCommand(order["upload"])
    if "shut" in order:
        writer.setStandardDigitalOut(order["shut"], False)
    for field, value in order.get("write", {}).items():
        setter = writer.setInputIntRegister if "_int_" in field else writer.setInputDoubleRegister
        setter(_register(field), value)


def _register(field: str) -> int:
    return int(field.rpartition("_")[2])


def _say(message: dict[str, Any]) -> None:
    # The leading line end parts it from whatever the library has half printed.
    os.write(1, f"\n{json.dumps(message)}\n".encode())
