import ast
import json
import re
import runpy
import shutil
from pathlib import Path

import numpy as np
import pytest

from depowder_addon import core
from depowder_addon.cli import main
from depowder_addon.core.inputs.settings_file import read_settings
from depowder_addon.core.outputs.plan_file import plan_to_json, read_plan, write_plan
from depowder_addon.core.runtime.version import VERSION
from tests.made_plans import made_plan

ROOT = Path(__file__).resolve().parents[2]


def page(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def keys(value):
    if isinstance(value, dict):
        for key, item in value.items():
            yield key
            yield from () if key in ("figures", "settings") else keys(item)
    elif isinstance(value, list):
        for item in value:
            yield from keys(item)


def test_the_settings_page_is_current():
    reference = runpy.run_path(ROOT / "scripts/settings_reference.py")["reference"]
    assert page("settings.md") == reference(), "run `make docs`"


def test_the_settings_example_is_valid(tmp_path):
    introduction = runpy.run_path(ROOT / "scripts/settings_reference.py")["INTRODUCTION"]
    (tmp_path / "example.toml").write_text(re.search("```toml\n(.*?)```", introduction, re.DOTALL)[1])
    assert read_settings(tmp_path / "example.toml")["cell.clearance"] == pytest.approx(0.003)


@pytest.mark.parametrize("command", ["demo", "plan", "batch"])
def test_every_flag_is_documented(capsys, command):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    assert set(re.findall(r"--[a-z-]+", capsys.readouterr().out)) <= set(
        re.findall(r"--[a-z-]+", page("command-line.md"))
    )


def test_every_key_of_a_plan_is_documented():
    documented = set(re.findall(r"`(\w+)`", page("plan-format.md")))
    assert not set(keys(json.loads(plan_to_json(made_plan())))) - documented


def test_the_plan_formats_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_plan(tmp_path / "out/demo/plan.json", made_plan())
    names = {}
    exec("\n".join(re.findall("```python\n(.*?)```", page("plan-format.md"), re.DOTALL)), names)
    np.testing.assert_array_equal(names["vertices"], made_plan().part.mesh.vertices)


def test_the_python_example_runs(small_part_file, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(small_part_file, "part.stl")
    exec(re.search("```python\n(.*?)```", page("python.md"), re.DOTALL)[1], {})
    assert read_plan("set-up-1.json").settings.jet.exposure == 0.15


def test_every_public_name_is_documented():
    assert set(core.__all__) <= set(re.findall(r"`(\w+)", page("python.md")))


def test_the_messages_to_look_up_are_the_products():
    texts = [
        node.value
        for file in ROOT.glob("depowder_addon/**/*.py")
        for node in ast.walk(ast.parse(file.read_text("utf-8")))
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
    ]
    quoted = re.findall(r'"(.+?)"', " ".join(re.findall(r'^\| (".*?) \|', page("troubleshooting.md"), re.M)))
    assert len(quoted) > 20
    assert [words for words in quoted if not any(words in text for text in texts)] == []


def test_the_changelog_starts_with_this_release():
    assert re.search("^## (.*)", (ROOT / "CHANGELOG.md").read_text("utf-8"), re.MULTILINE)[1] == VERSION


@pytest.mark.parametrize(
    "file", sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")]), ids=lambda f: f.name
)
def test_every_link_leads_somewhere(file):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", file.read_text("utf-8")):
        linked = file.parent / (target or file.name)
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings]


def test_the_shop_guides_settings_are_valid(tmp_path):
    (tmp_path / "cell.toml").write_text(
        "".join(re.findall("```toml\n(.*?)```", page("shop-cell.md"), re.DOTALL))
    )
    values = read_settings(tmp_path / "cell.toml")
    assert values["jet.valve_delay"] == 0.3 and values["holder.point"] == (24, 15, 7)
