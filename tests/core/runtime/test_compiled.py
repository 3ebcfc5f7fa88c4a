import threading
import tomllib
from pathlib import Path

import numba
import pytest

from depowder_addon.core.runtime.compiled import KNOWN_NUMBA, in_parallel, inner, leaf


@pytest.fixture(autouse=True)
def three_cores(monkeypatch):
    monkeypatch.setenv("DEPOWDER_THREADS", "3")


def test_nested_work_comes_back_in_order():
    table = in_parallel(lambda row: in_parallel(lambda column: row * column, range(30)), range(30))
    assert table == [[row * column for column in range(30)] for row in range(30)]


def test_another_threads_failure_reaches_the_caller():
    caller, together = threading.current_thread(), threading.Barrier(3, timeout=60)

    def work(_):
        together.wait()
        if threading.current_thread() is not caller:
            raise KeyError("theirs")

    with pytest.raises(KeyError, match="theirs"):
        in_parallel(work, range(3))


def test_a_callee_is_compiled_once_whatever_constants_it_gets():
    @leaf
    def doubled(value):
        return 2 * value

    @inner
    def total():
        return doubled(1) + doubled(2)

    assert numba.njit(lambda: total())() == 6 and len(doubled.signatures) == 1


def test_a_callee_that_python_calls_runs_as_python():
    assert leaf(lambda value: value + 1)(2) == 3


def test_pip_is_asked_for_the_numba_whose_internals_are_used():
    assert numba.__version__.startswith(KNOWN_NUMBA)
    project = tomllib.loads((Path(__file__).parents[3] / "pyproject.toml").read_text("utf-8"))["project"]
    assert f"numba=={KNOWN_NUMBA}*" in project["dependencies"]
