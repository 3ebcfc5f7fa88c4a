import sys
import time
from importlib import import_module

import pytest

from depowder_addon.core.runtime.errors import DepowderError, InputError
from depowder_addon.jobs.job import Job

WORK = """
import os, time
from depowder_addon.core.runtime.errors import InputError
from depowder_addon.jobs.child import REMARK

def add(first, second, progress):
    return first + second, os.getpid()

def refuse(progress):
    raise InputError("No. Do otherwise.")

def blunder(progress):
    progress("Dividing", 0.0)
    return 1 / 0

def dawdle(progress):
    progress("Be patient", REMARK)
    progress("Grübeln", 0.25)
    time.sleep(600)
"""


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Starts a job from a module that only this process's `sys.path` leads to, like an extension's wheels."""
    (tmp_path / "some_work.py").write_text(WORK, "utf-8")
    (tmp_path / "temporary").mkdir()
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "temporary"))
    jobs = []

    def start(name, *arguments):
        jobs.append(Job(getattr(import_module("some_work"), name), *arguments))
        return jobs[-1]

    yield start
    for job in jobs:
        job.close()
        assert job.process.poll() is not None
    del sys.modules["some_work"]
    assert not list((tmp_path / "temporary").iterdir())


def dawdling(start):
    job = start("dawdle")
    while job.stage == "Starting":
        assert not job.poll()
        time.sleep(0.02)
    return job


def test_the_result_comes_from_another_process(start):
    job = start("add", 2, 3)
    assert job.result() == (5, job.process.pid)


def test_an_error_for_the_user_keeps_its_type(start):
    with pytest.raises(InputError, match="Do otherwise"):
        start("refuse").result()


def test_a_bug_is_a_message_that_names_the_stage(start):
    with pytest.raises(DepowderError, match=r"Dividing.*ZeroDivisionError"):
        start("blunder").result()


def test_progress_is_seen_while_it_runs_and_closing_ends_it(start):
    job = dawdling(start)
    assert (job.stage, job.fraction, job.remark) == ("Grübeln", 0.25, "Be patient")


def test_the_childs_death_is_a_message(start):
    job = dawdling(start)
    job.process.kill()
    with pytest.raises(DepowderError, match="Grübeln"):
        job.result()
