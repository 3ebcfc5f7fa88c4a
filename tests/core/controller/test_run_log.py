import shutil
from pathlib import Path

import pytest

from depowder_addon.core.controller.run_log import resume_time
from depowder_addon.core.runtime.errors import InputError

SAMPLE = Path(__file__).with_name("run-version-1.jsonl")


@pytest.fixture
def logs(tmp_path):
    shutil.copy(SAMPLE, tmp_path / "2026-01-01.jsonl")
    return tmp_path


def test_the_stored_sample_of_a_killed_run_still_resumes(logs):
    assert resume_time(logs, "abc", "127.0.0.1", dry_run=False) == 1.25


def test_the_stored_sample_of_version_2_resumes_from_its_protective_stop(tmp_path):
    shutil.copy(SAMPLE.with_name("run-version-2.jsonl"), tmp_path)
    motion = "4eae67e7df0ce6a050dabfb1b6e588e793924545233a9052c73043dea5e5660c"
    assert resume_time(tmp_path, motion, "127.0.0.1", dry_run=False) == pytest.approx(1.7553, abs=1e-4)


@pytest.mark.parametrize(("motion", "host"), [("other", "127.0.0.1"), ("abc", "127.0.0.2")])
def test_another_plan_or_robot_does_not(logs, motion, host):
    with pytest.raises(InputError, match="nothing to resume"):
        resume_time(logs, motion, host, dry_run=False)


def test_a_rehearsal_and_strange_files_leave_the_place_alone(logs):
    rehearsal = SAMPLE.read_text().replace('"dry_run":false', '"dry_run":true') + '\n{"ending":"finished"}\n'
    (logs / "2026-01-02.jsonl").write_text(rehearsal)
    (logs / "empty.jsonl").touch()
    (logs / "noise.jsonl").write_bytes(b"\xff\0[1]")
    (logs / "folder.jsonl").mkdir()
    assert resume_time(logs, "abc", "127.0.0.1", dry_run=False) == 1.25
