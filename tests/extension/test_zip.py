"""The zip, built and installed where there is only bpy, plans a part through its operators."""

import importlib.metadata
import json
import os
import platform
import runpy
import shutil
import subprocess
import sys
import tomllib
import venv
import zipfile
from pathlib import Path
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement

from depowder_addon.core.outputs.plan_file import read_plan
from depowder_addon.core.planner import verify_plan
from depowder_addon.core.robot.arms import load_arm, visual_meshes
from depowder_addon.core.runtime.version import VERSION
from depowder_addon.core.settings.cell import ARMS, CellSettings

ROOT = Path(__file__).parents[2]
PLATFORM = os.environ.get("ZIP_PLATFORM", "linux-x64")  # windows-x64 runs under Wine
PYTHON = "{}.{}".format(*sys.version_info)

pytestmark = pytest.mark.skipif(
    (sys.platform, platform.machine()) != ("linux", "x86_64"), reason="zips are built on Linux"
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Removed at once, for it holds more than a gigabyte."""
    path = tmp_path_factory.mktemp("extension")
    yield path
    shutil.rmtree(path)


@pytest.fixture(scope="module")
def archive(folder):
    if built := os.environ.get("ZIP_FILE"):  # to try one of `make zips`
        return Path(built).resolve()
    options = [f"--platform={PLATFORM}", f"--python={PYTHON}", f"--out={folder}", "--only=viewpoints-paper"]
    subprocess.run([sys.executable, ROOT / "scripts/build_zips.py", *options], check=True)
    return next(folder.glob("*.zip"))


@pytest.fixture(scope="module")
def seen(archive, folder, small_part_file):
    (folder / "user").mkdir()
    own = {"BLENDER_USER_RESOURCES": folder / "user", "DEPOWDER_CACHE": folder / "cache"}
    arguments = [Path(__file__).with_name("in_blender.py"), archive, small_part_file, folder]
    (run_on_windows if PLATFORM == "windows-x64" else run_on_linux)(folder / "bare", arguments, own)
    return json.loads((folder / "seen.json").read_text())


def run_on_linux(bare, arguments, own):
    venv.create(bare, symlinks=True)
    link_distribution("bpy", sys.path, bare / f"lib/python{PYTHON}/site-packages")
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"} | own
    subprocess.run([bare / "bin/python", *arguments], env=environment, cwd=bare.parent, check=True)


def run_on_windows(bare, arguments, own):
    """Laid out as Blender is, on a machine whose only C++ runtime is Blender's."""
    wine = SimpleNamespace(**runpy.run_path(ROOT / "scripts/wine_python.py"))
    full, home = wine.python_home(PYTHON), bare / "4.5/python/bin"
    shutil.copytree(full, home, ignore=shutil.ignore_patterns("site-packages", "msvcp140*"))
    for folder in bare / "blender.crt", home / "Lib/site-packages":
        folder.mkdir()
    for library in full.glob("msvcp140*.dll"):
        shutil.copy(library, bare / "blender.crt")
    link_distribution("bpy", [str(full / "Lib/site-packages")], home / "Lib/site-packages")
    places = {"PYTHONPATH": bare, "BLENDERS_RUNTIME": bare / "blender.crt"} | own
    variables = {name: wine.windows_path(place) for name, place in places.items()}
    assert wine.run_python(PYTHON, list(map(wine.windows_path, arguments)), variables, home) == 0


def link_distribution(name, sources, site):
    """An installed package and its dependencies, without downloading Blender a second time."""
    distribution = next(iter(importlib.metadata.distributions(name=name, path=sources)))
    for top in {file.parts[0] for file in distribution.files} - {"..", "__pycache__"}:
        if not (site / top).exists():
            (site / top).symlink_to(distribution.locate_file(top))
    for requirement in map(Requirement, distribution.requires or ()):
        if requirement.marker is None or requirement.marker.evaluate({"extra": ""}):
            link_distribution(requirement.name, sources, site)


def test_blenders_own_tool_accepts_the_zip(archive):
    tool = next(file for file in importlib.metadata.files("bpy") if file.name == "blender_ext.py").locate()
    subprocess.run([sys.executable, tool, "validate", archive], check=True)
    with zipfile.ZipFile(archive) as opened:
        manifest = tomllib.loads(opened.read("blender_manifest.toml").decode())
        wheels = [f"./{name}" for name in opened.namelist() if name.endswith(".whl")]
    assert manifest["version"] == VERSION and manifest["wheels"] == wheels
    assert not any("/numpy-" in wheel for wheel in wheels) and archive.stat().st_size <= 150e6
    admitted = manifest["blender_version_min"], manifest.get("blender_version_max")
    assert admitted == {"3.11": ("4.5.0", "5.1.0"), "3.13": ("5.1.0", None)}[PYTHON]


def test_it_plans_with_nothing_but_its_own_wheels(seen, folder):
    assert seen["importable before"] == []
    plans = [read_plan(folder / name) for name in ("mesh", "blend")]
    assert verify_plan(plans[0]) >= 0.002 and plans[0].findings.figures["cleaned_pct"] > 40
    assert plans[1].findings.figures == plans[0].findings.figures


def test_each_preset_arm_comes_with_its_meshes(seen):
    presets = [load_arm(CellSettings(arm=name)) for name in ARMS]
    assert seen["triangles of the arms"] == [
        sum(len(v.mesh.faces) for v in visual_meshes(arm)) for arm in presets
    ]


def test_no_plan_compiles(seen, folder):
    assert seen["remarks"] == ["", "", ""]


def test_the_solver_that_is_left_packs_rays_for_another_jet(seen):
    assert seen["rays"] >= 40  # plain rings hold 34


def test_the_batch_script_exits_as_the_command_line_does(seen, folder):
    assert seen["exit codes"] == {"mesh": 0, "blend": 0, "absent": 2, "wrong units": 2, "out of reach": 1}
    assert not (folder / "far/plan.json").exists()


def test_enabling_is_light_and_disabling_leaves_nothing_behind(seen):
    assert seen["loaded by enabling"] == [] and seen["threads"] == 1
    assert {"plan", "MainPanel", "look_soon", "depowder"} <= set(seen["enabled"])
    assert seen["disabled"] == []
    assert seen["enabled again"] == seen["enabled"]
