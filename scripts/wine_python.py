"""Run Windows' own Python under Wine, with this checkout and its pinned packages.

python scripts/wine_python.py 3.11 -m pytest tests/core/geometry

It needs Wine, binutils and micromamba. The first run for each Python fetches and unpacks about 2.5 GB.
"""

import os
import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from depowder_addon.core.runtime.user_cache import cache_folder

ROOT = Path(__file__).resolve().parents[1]
# No Mono and no Gecko, which Wine would download. Microsoft's C library, for its complex numbers, and
# never Wine's C++ runtime, which a fresh Windows lacks.
LIBRARIES = "mscoree,mshtml=;ucrtbase=n,b;msvcp140,msvcp140_1,msvcp140_2,msvcp140_atomic_wait=n"
# The program that is needed, and where it comes from.
TOOLS = {
    "wine": "apt-get install --no-install-recommends wine wine64",
    "ld": "apt-get install binutils",
    "micromamba": "conda-forge's installer",
}


def missing_tools() -> str:
    """What to install, or nothing."""
    return ", ".join(f"{tool} ({source})" for tool, source in TOOLS.items() if not shutil.which(tool))


def windows_path(path: Path) -> str:
    return "Z:" + str(path.resolve()).replace("/", "\\")


def run_python(
    version: str, arguments: Sequence[str], variables: Mapping[str, str] = {}, home: Path | None = None
) -> int:
    """The exit code. What Python prints, errors too, comes out on our stdout."""
    home = home or python_home(version)
    environment = _wine_environment() | {
        "WINEPATH": f"{windows_path(home)};{windows_path(home / 'Library/bin')}",
        "PYTHONPATH": windows_path(ROOT),
        "DEPOWDER_CACHE": windows_path(cache_folder(f"windows/cache-{version}")),
        **variables,
    }
    command = ["wine", str(home / "python.exe"), *arguments]
    # Python under Wine can't write to a Linux file or terminal as its stdout, but it can to a pipe.
    with subprocess.Popen(
        command, env=environment, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    ) as process:
        while text := os.read(process.stdout.fileno(), 1 << 16):
            sys.stdout.buffer.write(text)
            sys.stdout.flush()
    return process.returncode


def _wine_environment() -> dict[str, str]:
    unwanted = {"DISPLAY", "WAYLAND_DISPLAY", "PYTHONDONTWRITEBYTECODE", "PYTHONPYCACHEPREFIX"}
    return {key: value for key, value in os.environ.items() if key not in unwanted} | {
        "WINEPREFIX": str(cache_folder("windows") / "wine"),
        "WINEDLLOVERRIDES": LIBRARIES,
        "WINEDEBUG": "-all",
        "LC_ALL": "C.UTF-8",
    }


def python_home(version: str) -> Path:
    if missing := missing_tools():
        sys.exit(f"Running Windows' Python needs {missing}.")
    folder = cache_folder("windows")
    home, pins = folder / f"python{version}", ROOT / f"requirements/python{version}.txt"
    if not (folder / "wine/.ready").exists():
        _make_prefix(folder / "wine")
    installed = home / pins.name
    if not installed.exists():
        _fetch_python(version, home)
    if not installed.exists() or installed.read_bytes() != pins.read_bytes():
        target = ["--python-platform=windows", f"--python-version={version}", "--only-binary=:all:"]
        uv = [sys.executable, "-m", "uv", "pip", "install", "--quiet", f"--python={sys.executable}"]
        subprocess.run([*uv, *target, f"--target={home / 'Lib/site-packages'}", "-r", pins], check=True)
        shutil.copy(pins, installed)
    return home


def _make_prefix(prefix: Path) -> None:
    quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    for command in (["wineboot", "--init"], ["winecfg", "-v", "win10"]):
        subprocess.run(["wine", *command], env=_wine_environment(), check=True, **quiet)
    # Libraries written in Rust take their random numbers from this one, which came with Wine 9.
    library = prefix / "drive_c/windows/system32/bcryptprimitives.dll"
    if not library.exists():
        exports = prefix / "bcryptprimitives.def"
        exports.write_text(f"LIBRARY {library.name}\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n")
        subprocess.run(["ld", "-m", "i386pep", "--shared", "--entry=0", "-o", library, exports], check=True)
    (prefix / ".ready").touch()


def _fetch_python(version: str, home: Path) -> None:
    shutil.rmtree(home, ignore_errors=True)
    place = [f"--root-prefix={home.with_name('mamba')}", f"--prefix={home}"]
    source = ["--platform=win-64", "--override-channels", "--channel=conda-forge"]
    subprocess.run(["micromamba", "create", "-y", "-q", *place, *source, f"python={version}"], check=True)
    shutil.rmtree(home / "lib", ignore_errors=True)  # to Wine, this would hide Lib
    (home / "DLLs/_wmi.pyd").unlink(missing_ok=True)  # optional to Python, and fatal to Wine 8


if __name__ == "__main__":
    sys.exit(run_python(sys.argv[1], sys.argv[2:]))
