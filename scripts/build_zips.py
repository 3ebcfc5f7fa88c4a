"""Build the extension's zips, each with the wheels for one platform and one Python.

python scripts/build_zips.py [--platform linux-x64] [--python 3.11] [--out dist]

The Linux and Windows zips carry compiled kernels. Making those needs Linux on x86-64, and for Windows Wine.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from collections.abc import Iterator, Sequence
from importlib.metadata import PathDistribution
from pathlib import Path, PurePosixPath
from platform import machine

import wine_python
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from depowder_addon.core.robot.presets import descriptions
from depowder_addon.core.runtime import launcher
from depowder_addon.core.runtime.atomic import replacing
from depowder_addon.core.runtime.compilation.store import PORTABLE, SHIPPED
from depowder_addon.core.runtime.user_cache import cache_folder

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = ROOT / "depowder_addon"
MANIFEST = "blender_manifest.toml"

# Blender's name for a platform: Python's names for it, and the wheels that run on it.
PLATFORMS = {
    "linux-x64": (
        {
            "sys_platform": "linux",
            "platform_system": "Linux",
            "platform_machine": "x86_64",
            "os_name": "posix",
        },
        # glibc 2.28 is what Blender itself needs.
        [*(f"manylinux_2_{minor}_x86_64" for minor in range(28, 4, -1)), "manylinux2014_x86_64"],
    ),
    "windows-x64": (
        {"sys_platform": "win32", "platform_system": "Windows", "platform_machine": "AMD64", "os_name": "nt"},
        ["win_amd64"],
    ),
    "macos-arm64": (
        {
            "sys_platform": "darwin",
            "platform_system": "Darwin",
            "platform_machine": "arm64",
            "os_name": "posix",
        },
        ["macosx_14_0_arm64"],
    ),
}
# For each Python: a label, the first Blender that the zip works in, and the first with another Python.
# Blender 4.3 has Python 3.11 too, but a numpy that is too old for scipy.
PYTHONS = {"3.11": ("blender4.5", "4.5.0", "5.1.0"), "3.13": ("blender5.2", "5.1.0", None)}
# Blender has numpy, and FCL needs Cython only to be built. cvxpy does without these solvers: we use Clarabel.
LEFT_OUT = {"numpy", "cython", "scs", "osqp", "highspy", "sparsediffpy"}
LEFT_OUT |= {packaged.distribution for packaged in descriptions.PACKAGED.values()}  # see `arm_files`
ARM_FILES = (".urdf", ".obj", ".mtl", ".stl")
LARGEST = 150e6  # bytes
INSTALLED_AS = "bl_ext.user_default.depowder"


def build_zip(
    platform: str, python: str, folder: Path, kernels: Sequence[Path] = (), oldest: str = ""
) -> Path:
    wheels = fetch_wheels(platform, python)
    manifest, (label, first, too_new) = (PACKAGE / MANIFEST).read_text("utf-8"), PYTHONS[python]
    manifest = re.sub(r'(blender_version_min = )".*"', rf'\1"{oldest or first}"', manifest)
    added = {"platforms": [platform], "wheels": [f"./wheels/{wheel.name}" for wheel in wheels]}
    added |= {"blender_version_max": too_new} if too_new else {}
    keys = "".join(f"{key} = {json.dumps(value, indent=2)}\n" for key, value in added.items())
    path = folder / f"depowder-{tomllib.loads(manifest)['version']}-{label}-{platform}.zip"
    with replacing(path) as scratch, zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(MANIFEST, manifest.replace("[permissions]", f"{keys}\n[permissions]"))
        archive.write(ROOT / "LICENSE", "LICENSE")
        for file in sorted(PACKAGE.rglob("*")):
            if file.is_file() and "__pycache__" not in file.parts and file.name != MANIFEST:
                archive.write(file, file.relative_to(PACKAGE))
        for kernel in kernels:
            archive.write(kernel, SHIPPED.relative_to(PACKAGE) / kernel.name, zipfile.ZIP_STORED)
        for wheel in wheels:
            archive.write(wheel, f"wheels/{wheel.name}", zipfile.ZIP_STORED)
        for name, content in arm_files(platform, python):
            archive.writestr(f"{descriptions.SHIPPED.relative_to(PACKAGE).as_posix()}/{name}", content)
    return path


def arm_files(platform: str, python: str) -> Iterator[tuple[str, bytes]]:
    """Each preset's description and meshes, with its package's licence."""
    for name, packaged in descriptions.PACKAGED.items():
        (wheel,) = _download([Requirement(packaged.distribution)], platform, python).values()
        with zipfile.ZipFile(wheel) as opened:
            for member in map(PurePosixPath, opened.namelist()):
                if member.is_relative_to(packaged.folder) and member.suffix in ARM_FILES:
                    yield f"{name}/{member.relative_to(packaged.folder)}", opened.read(str(member))
                elif member.match("*.dist-info/licenses/LICENSE*"):
                    yield f"{name}/{member.name}", opened.read(str(member))


def compile_kernels(platform: str, python: str, cache: Path, rehearsals: Sequence[str]) -> list[Path]:
    """Rehearse with the zip's own Python and pins, for the plainest processor that Blender runs on."""
    arguments = [
        "-P",
        launcher.__file__,
        INSTALLED_AS,
        "rehearse",
        *(f"--only={name}" for name in rehearsals),
    ]
    own = PORTABLE | launcher.ONE_BLAS_THREAD
    if platform == "macos-arm64":
        return []
    if (sys.platform, machine()) != ("linux", "x86_64"):
        lack = "Linux on x86-64"
    elif platform == "windows-x64":
        lack = wine_python.missing_tools()
    else:
        lack = "" if _interpreter(python).exists() else str(_interpreter(python))
    if lack:
        print(f"This zip gets no kernels, so its first plan will compile. They need {lack}.", file=sys.stderr)
        return []
    if platform == "windows-x64":
        places = {"PYTHONPATH": ROOT / "scripts", "DEPOWDER_CACHE": cache}
        own |= {name: wine_python.windows_path(place) for name, place in places.items()}
        code = wine_python.run_python(python, arguments, own)
    else:
        own |= {"PYTHONPATH": str(ROOT / "scripts"), "DEPOWDER_CACHE": str(cache)}
        code = subprocess.run([_interpreter(python), *arguments], env=os.environ | own).returncode
    if code:
        sys.exit(f"A rehearsal failed for {platform} and Python {python}.")
    return sorted(cache.glob("kernels/*.kernel"))


def _interpreter(python: str) -> Path:
    if python == "{}.{}".format(*sys.version_info):
        return Path(sys.executable)
    return Path(sys.prefix).with_name(".venv" if python == "3.11" else ".venv313") / "bin/python"


def fetch_wheels(platform: str, python: str) -> list[Path]:
    """The project's dependencies and all of theirs, at the versions that are tested.

    pip would judge markers by the Python that it runs on, so they are followed here, a generation at a time.
    """
    markers = PLATFORMS[platform][0] | {"python_version": python, "python_full_version": f"{python}.0"}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    wheels, seen = {}, set()
    wanted = [(Requirement(line), "") for line in project["dependencies"]]
    while wanted:
        needed = [
            requirement
            for requirement, extra in wanted
            if canonicalize_name(requirement.name) not in LEFT_OUT
            and (requirement.marker is None or requirement.marker.evaluate(markers | {"extra": extra}))
        ]
        fresh = [requirement for requirement in needed if canonicalize_name(requirement.name) not in wheels]
        wheels |= _download(fresh, platform, python)
        uses = {
            (canonicalize_name(item.name), extra) for item in needed for extra in ("", *item.extras)
        } - seen
        wanted = [
            (requirement, extra) for name, extra in sorted(uses) for requirement in _needs(wheels[name])
        ]
        seen |= uses
    return sorted(wheels.values())


def _download(requirements: list[Requirement], platform: str, python: str) -> dict[str, Path]:
    tags, folder = PLATFORMS[platform][1], cache_folder(f"wheels/{platform}-{python}")
    lines = (ROOT / "requirements" / f"python{python}.txt").read_text("utf-8").splitlines()
    pins = dict(line.partition(" ")[0].split("==") for line in lines if "==" in line)
    specifiers = {canonicalize_name(item.name): str(item.specifier) for item in requirements}
    found = {_identity(wheel): wheel for wheel in folder.glob("*.whl")}
    wheels = {name: found[name, pins[name]] for name in specifiers if (name, pins.get(name)) in found}
    if missing := [
        name + (f"=={pins[name]}" if name in pins else specifiers[name])
        for name in specifiers
        if name not in wheels
    ]:
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            options = [
                "--quiet",
                "--no-deps",
                "--only-binary=:all:",
                f"--python-version={python}",
                f"--dest={scratch}",
            ]
            command = [
                sys.executable,
                "-m",
                "pip",
                "download",
                *options,
                *(f"--platform={tag}" for tag in tags),
            ]
            if subprocess.run([*command, *missing]).returncode:
                sys.exit(f"Can't fetch the wheels for {tags[0]} and Python {python}.")
            wheels |= {
                _identity(wheel)[0]: wheel.replace(folder / wheel.name)
                for wheel in list(Path(scratch).iterdir())
            }
    return wheels


def _identity(wheel: Path) -> tuple[str, str]:
    name, version = wheel.name.split("-")[:2]
    return canonicalize_name(name), version


def _needs(wheel: Path) -> list[Requirement]:
    with zipfile.ZipFile(wheel) as archive:
        metadata = next(path for path in zipfile.Path(archive).iterdir() if path.name.endswith(".dist-info"))
        return [Requirement(line) for line in PathDistribution(metadata).requires or ()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--platform", choices=PLATFORMS, action="append", help="default: all")
    parser.add_argument("--python", choices=PYTHONS, action="append", help="default: both")
    parser.add_argument("--out", type=Path, default=ROOT / "dist")
    parser.add_argument("--only", action="append", default=[], help="a rehearsal's name; default: all")
    arguments = parser.parse_args()
    for python in arguments.python or PYTHONS:
        for platform in arguments.platform or PLATFORMS:
            with tempfile.TemporaryDirectory() as cache:
                kernels = compile_kernels(platform, python, Path(cache), arguments.only)
                path = build_zip(platform, python, arguments.out, kernels)
            print(f"{path}  {path.stat().st_size / 1e6:.0f} MB, {len(kernels)} kernels", flush=True)
            if path.stat().st_size > LARGEST:
                sys.exit(f"That is over {LARGEST / 1e6:.0f} MB.")


if __name__ == "__main__":
    main()
