"""The Linux zip, built and installed where there is only bpy, plans a part through its operators."""

import importlib.metadata
import json
import os
import platform
import shutil
import subprocess
import sys
import tomllib
import venv
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from depowder_addon.core.outputs.plan_file import read_plan
from depowder_addon.core.planner import verify_plan
from depowder_addon.core.runtime.version import VERSION

ROOT = Path(__file__).parents[2]
PYTHON = "{}.{}".format(*sys.version_info)

pytestmark = pytest.mark.skipif(
    (sys.platform, platform.machine()) != ("linux", "x86_64"), reason="the zip that is tested is for Linux"
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Removed at once, for it holds more than a gigabyte."""
    path = tmp_path_factory.mktemp("extension")
    yield path
    shutil.rmtree(path)


@pytest.fixture(scope="module")
def archive(folder):
    options = ["--platform=linux-x64", f"--python={PYTHON}", f"--out={folder}"]
    subprocess.run([sys.executable, ROOT / "scripts/build_zips.py", *options], check=True)
    return next(folder.glob("*.zip"))


@pytest.fixture(scope="module")
def seen(archive, folder, small_part_file):
    venv.create(folder / "bare", symlinks=True)
    link_distribution("bpy", folder / f"bare/lib/python{PYTHON}/site-packages")
    (folder / "user").mkdir()
    own = {"BLENDER_USER_RESOURCES": str(folder / "user"), "DEPOWDER_CACHE": str(folder / "cache")}
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"} | own
    command = [
        folder / "bare/bin/python",
        Path(__file__).with_name("in_blender.py"),
        archive,
        small_part_file,
        folder,
    ]
    subprocess.run(command, env=environment, cwd=folder, check=True)
    return json.loads((folder / "seen.json").read_text())


def link_distribution(name, site):
    """An installed package and its dependencies, without downloading Blender a second time."""
    distribution = importlib.metadata.distribution(name)
    for top in {file.parts[0] for file in distribution.files} - {"..", "__pycache__"}:
        if not (site / top).exists():
            (site / top).symlink_to(distribution.locate_file(top))
    for requirement in map(Requirement, distribution.requires or ()):
        if requirement.marker is None or requirement.marker.evaluate({"extra": ""}):
            link_distribution(requirement.name, site)


def test_blenders_own_tool_accepts_the_zip(archive):
    tool = next(file for file in importlib.metadata.files("bpy") if file.name == "blender_ext.py").locate()
    subprocess.run([sys.executable, tool, "validate", archive], check=True)
    with zipfile.ZipFile(archive) as opened:
        manifest = tomllib.loads(opened.read("blender_manifest.toml").decode())
        wheels = [f"./{name}" for name in opened.namelist() if name.endswith(".whl")]
    assert manifest["version"] == VERSION and manifest["wheels"] == wheels
    assert not any("/numpy-" in wheel for wheel in wheels)


def test_it_plans_with_nothing_but_its_own_wheels(seen, folder):
    assert seen["importable before"] == []
    plans = [read_plan(folder / name) for name in ("mesh", "blend")]
    assert verify_plan(plans[0]) >= 0.002 and plans[0].findings.figures["cleaned_pct"] > 40
    assert plans[1].findings.figures == plans[0].findings.figures


def test_only_the_first_plan_compiles_and_says_so(seen):
    first, *later = seen["remarks"]
    assert "compiles" in first and later == ["", ""]


def test_the_batch_script_exits_as_the_command_line_does(seen, folder):
    assert seen["exit codes"] == {"mesh": 0, "blend": 0, "absent": 2, "wrong units": 2, "out of reach": 1}
    assert not (folder / "far/plan.json").exists()


def test_enabling_is_light_and_disabling_leaves_nothing_behind(seen):
    assert seen["loaded by enabling"] == [] and seen["threads"] == 1
    assert {"plan", "MainPanel", "look_soon", "depowder"} <= set(seen["enabled"])
    assert seen["disabled"] == []
    assert seen["enabled again"] == seen["enabled"]
