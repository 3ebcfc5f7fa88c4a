import json

from benchmarks.routing import EXAMPLE
from depowder_addon.cli import main
from depowder_addon.core.outputs.plan_file import read_plan


def test_it_prints_the_steps_and_writes_a_plan_that_can_be_exported(tmp_path, capsys):
    assert main(["route", str(EXAMPLE), "--out", str(tmp_path)]) == 0
    printed = capsys.readouterr().out
    assert "1. Grip the cable" in printed and "into front clamp" in printed
    assert (tmp_path / "report.html").exists()
    assert main(["export", str(tmp_path / "plan.json"), "--format", "urscript"]) == 0
    assert "digital_out(0" in next(tmp_path.glob("*.script")).read_text()


def test_flags_reach_the_plan(tmp_path):
    assert (
        main(["route", str(EXAMPLE), "--out", str(tmp_path), "--no-robot", "--remove-slack", "--seed", "3"])
        == 0
    )
    plan = read_plan(tmp_path / "plan.json")
    assert plan.trajectory is None and plan.settings.routing.remove_slack and plan.settings.seed == 3


def test_the_strategy_of_a_shared_settings_file_does_not_apply(tmp_path):
    (file := tmp_path / "cell.toml").write_text('strategy = "polish"\n[controller]\noutput = 2')
    assert main(["route", str(EXAMPLE), "--out", str(tmp_path), "--no-robot", "--settings", str(file)]) == 0
    settings = read_plan(tmp_path).settings
    assert (settings.cell.arm, settings.controller.force, settings.controller.output) == ("ur3e", 0, 2)


def test_a_cable_through_a_fixture_is_bad_input_and_a_short_one_has_no_plan(tmp_path, capsys):
    layout, text = tmp_path / "layout.json", EXAMPLE.read_text()
    arguments = ["route", str(layout), "--out", str(tmp_path / "out"), "--no-robot"]
    layout.write_text(text.replace("[110, 225]", "[110, 190]"))
    assert main(arguments) == 2 and "passes through 'left post'" in capsys.readouterr().err
    content = json.loads(text)
    content["cable"]["present"] = [[10, 10], [60, 10]]
    layout.write_text(json.dumps(content))
    assert main(arguments) == 1 and "too short" in capsys.readouterr().err
    assert not (tmp_path / "out" / "plan.json").exists()
