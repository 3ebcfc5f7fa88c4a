import os
import signal
import time
from functools import partial

from depowder_addon.core.batch.workers import Failure, Workers
from depowder_addon.core.runtime.errors import InputError


def process_number(progress):
    return os.getpid()


def raising(error, progress):
    progress("Clustering", 0.5)
    raise error


def crash(progress):
    progress("Finding geodesics", 0.0)
    os.kill(os.getpid(), getattr(signal, "SIGKILL", 9))  # on Windows, it is the exit code


def hang(progress):
    while True:
        progress(f"Stage {time.monotonic()}", 0.0)  # chatter must not put off the time limit
        time.sleep(0.01)


def meet(mine, theirs, progress):
    mine.touch()
    while not theirs.exists():
        time.sleep(0.01)
    return "met"


def test_errors_become_failures_and_the_same_worker_goes_on():
    tasks = {
        "first": process_number,
        "input": partial(raising, InputError("It is empty.")),
        "memory": partial(raising, MemoryError()),
        "fault": partial(raising, KeyError("face")),
        "last": process_number,
    }
    stages = []
    with Workers(1, 120, stages.append) as workers:
        results = dict(workers.run(tasks))
    assert list(results) == list(tasks)
    assert results["first"] == results["last"] != os.getpid()
    assert results["input"] == Failure("It is empty.")
    assert "Out of memory during “Clustering”" in results["memory"].message
    assert "KeyError('face')" in results["fault"].message
    assert stages == ["Clustering"] * 3


def test_a_crash_costs_only_its_own_task():
    with Workers(1, 120) as workers:
        results = dict(workers.run({"before": process_number, "crash": crash, "after": process_number}))
    assert ("crashed (exit code 9" if os.name == "nt" else "crashed (killed") in results["crash"].message
    assert "Finding geodesics" in results["crash"].message
    assert isinstance(results["after"], int) and results["after"] != results["before"]


def test_a_task_that_overruns_is_stopped():
    with Workers(2, 1.5) as workers:
        results = dict(workers.run(dict.fromkeys("abc", hang)))
    assert sorted(results) == ["a", "b", "c"]
    assert all(result.message.startswith("Stopped after 1.5 s") for result in results.values())


def test_tasks_run_side_by_side(tmp_path):
    left, right = tmp_path / "left", tmp_path / "right"
    with Workers(2, 120) as workers:
        results = dict(workers.run({1: partial(meet, left, right), 2: partial(meet, right, left)}))
    assert results == {1: "met", 2: "met"}
