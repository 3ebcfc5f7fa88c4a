"""Compiles the programs that the simulator is sent, while its frames go on."""

from collections import deque
from concurrent.futures import Future, ThreadPoolExecutor

from ..protocol import Safety
from . import stock_script
from .functions import script_functions
from .interpreter import Running, ScriptError, start_script
from .machine import Machine


class Loader:
    """On a busy computer, compiling takes longer than a sender waits for fresh data."""

    def __init__(self, machine: Machine) -> None:
        self._machine, self._worker = machine, ThreadPoolExecutor(1)
        self._programs: deque[Future[Running]] = deque()

    def load(self, text: str) -> None:
        self._programs.append(self._worker.submit(self._compile, text))

    def start_what_is_ready(self) -> None:
        machine = self._machine
        while self._programs and self._programs[0].done():
            program = self._programs.popleft()
            if not machine.remote or machine.safety > Safety.REDUCED or machine.ignores_scripts:
                machine.say("The program is refused: the controller takes no programs in this state")
                continue
            try:
                machine.start(program.result())
            except ScriptError as error:
                machine.complain("The program is refused", error)

    def close(self) -> None:
        self._worker.shutdown(cancel_futures=True)

    def _compile(self, text: str) -> Running:
        first, *body, _ = text.splitlines()
        if first == stock_script.FIRST_LINE:
            return stock_script.serve_commands(self._machine)
        if not (first.startswith("def ") and all(line[:1].isspace() for line in body)):
            raise ScriptError("only its def and its end may begin in the first column")
        return start_script(text, script_functions(self._machine))
