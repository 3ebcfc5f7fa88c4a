import signal
import subprocess
import sys

import pytest

from depowder_addon.cli import build_parser, main
from depowder_addon.cli.setting_flags import chosen_settings
from depowder_addon.core.model.sources import file_digest
from depowder_addon.core.outputs.plan_file import read_plan
from depowder_addon.core.planner import verify_plan
from tests.made_plans import assert_same

DEPOWDER = [sys.executable, "-m", "depowder_addon"]


def plan(*arguments):
    return main(["plan", *map(str, arguments)])


def test_the_command_writes_the_plan_that_the_library_makes(tmp_path, capsys, small_part_file, real_plan):
    out = tmp_path / "pièce 1"
    assert plan(small_part_file, "--out", out) == 0
    written = read_plan(out)
    assert_same(written.trajectory, real_plan.trajectory)
    assert verify_plan(written) >= written.settings.cell.clearance
    assert [source.digest for source in written.sources] == [file_digest(small_part_file)]
    assert sorted(path.name for path in out.iterdir()) == ["plan.json", "report.html"]
    printed = capsys.readouterr()
    assert "24 × 30 × 30 mm" in printed.out
    assert f"{written.findings.figures['cleaned_pct']:.1f} %" in printed.out
    assert "Verifying" in printed.err


def test_a_flag_beats_the_file_which_beats_the_preset(tmp_path):
    (file := tmp_path / "mine.toml").write_text('seed = 3\n[part]\nscale = 2\n[motion]\nmode = "flow"')
    flags = ["--preset", "paper", "--settings", str(file), "--seed", "0", "--units", "IN", "--no-robot"]
    settings = chosen_settings(build_parser().parse_args(["plan", "a.stl", "--out", "out", *flags]))
    assert (settings.seed, settings.part.scale, settings.part.units, settings.robot) == (0, 2, "in", False)
    assert (settings.motion.mode, settings.viewpoints.optimise) == ("flow", False)


@pytest.mark.parametrize(
    "arguments, message",
    [
        (["absent.stl"], "absent.stl"),
        (["empty.stl"], "empty"),
        (["PART", "--scale", "-1"], "part.scale"),
        (["PART", "--scale", "nan"], "finite"),
        (["PART", "--settings", "absent.toml"], "absent.toml"),
        (["PART", "--out", "empty.stl"], "It is a file"),
    ],
)
def test_bad_input_gets_a_message_and_code_2(
    tmp_path, monkeypatch, capsys, small_part_file, arguments, message
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "empty.stl").touch()
    assert plan("--out", "out", *(small_part_file if word == "PART" else word for word in arguments)) == 2
    printed = capsys.readouterr()
    assert message in printed.err.partition("depowder: ")[2]
    assert not printed.out


def test_a_failed_run_leaves_no_plan_and_loses_none(tmp_path, capsys, small_part_file):
    (tmp_path / "far.toml").write_text("[part]\nposition = [2, 2, 0.1]")
    (tmp_path / "plan.json").write_text("the earlier plan")
    assert plan(small_part_file, "--out", tmp_path, "--settings", tmp_path / "far.toml") in (1, 2)
    assert "reach" in capsys.readouterr().err.partition("depowder: ")[2]
    assert not (tmp_path / "plan.json").exists()
    assert (tmp_path / "previous/plan.json").read_text() == "the earlier plan"


def test_blend_without_blender_is_refused_before_planning(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "bpy", None)
    assert main(["demo", "--out", str(tmp_path), "--blend"]) == 2
    assert "pip install bpy" in capsys.readouterr().err


def test_help_imports_nothing_heavy():
    result = subprocess.run(
        [sys.executable, "-X", "importtime", *DEPOWDER[1:], "--help"], capture_output=True
    )
    imported = {line.rpartition(b"|")[2].strip() for line in result.stderr.splitlines()}
    assert result.returncode == 0 and b"argparse" in imported
    assert not imported & {b"numpy", b"numba", b"scipy", b"bpy"}


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_ends_it_without_a_traceback(tmp_path):
    process = subprocess.Popen(
        [*DEPOWDER, "demo", "--out", tmp_path],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    )
    assert "Reading the part" in process.stderr.readline()
    process.send_signal(signal.SIGINT)
    assert process.communicate()[1].endswith("depowder: interrupted.\n")
    assert process.returncode == 130
    assert not (tmp_path / "plan.json").exists()
