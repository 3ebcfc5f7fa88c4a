import json
from dataclasses import replace

import numpy as np
import pytest
import trimesh

from depowder_addon.cli import build_parser, main
from depowder_addon.cli.setting_flags import chosen_settings
from depowder_addon.cli.summary import summarise
from depowder_addon.core.model.findings import Findings, Problem
from tests.made_plans import made_plan


@pytest.fixture
def hollow(tmp_path):
    inner = trimesh.creation.box((20, 20, 20)).apply_translation((5, 0, 0))
    inner.invert()
    (trimesh.creation.box((40, 40, 40)) + inner).export(tmp_path / "hollow.stl")
    return tmp_path / "hollow.stl"


def test_the_verdict_comes_first(hollow, small_part_file, capsys):
    assert main(["check", str(hollow), str(small_part_file)]) == 0
    first, second = (line for line in capsys.readouterr().out.splitlines() if not line.startswith(" "))
    assert first.startswith("hollow: Trapped powder: 1 sealed cavity holds 8 cm³")
    assert second.startswith("step: A jet can reach all of it")


def test_json_has_an_entry_for_each_file_even_after_a_bad_one(hollow, tmp_path, capsys):
    (tmp_path / "empty.stl").touch()
    assert main(["check", str(tmp_path / "absent.stl"), str(tmp_path), "--json"]) == 2
    printed = capsys.readouterr()
    absent, empty, good = json.loads(printed.out)
    assert absent["error"] in printed.err and empty["error"] in printed.err
    assert (good["verdict"], good["sealed_cavities"]) == ("traps_powder", 1)
    assert (good["exposed_pct"], good["trapped_volume_m3"]) == pytest.approx((80, 8e-6))
    assert np.abs(np.subtract(good["hidden_areas"][0]["point"], (5, 0, 0))).max() == pytest.approx(10)


@pytest.mark.parametrize(
    ("reason", "key", "value"),
    [("too little jet", "motion.patience", 30), ("out of reach", "placement.mode", "auto")],
)
def test_a_plans_summary_names_a_flag_that_exists(reason, key, value):
    plan = replace(made_plan(), outcome=Findings(problems=(Problem(np.zeros(3), np.ones(3), 1e-4, reason),)))
    flag = summarise(plan, []).partition("To clean more\n")[2].split()[:2]
    assert (
        chosen_settings(build_parser().parse_args(["plan", "part.stl", "--out", "out", *flag])).values()[key]
        == value
    )
