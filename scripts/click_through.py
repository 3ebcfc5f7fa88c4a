"""Install the zip in a real Blender, run the batch script, and click through the add-on in a window.

python scripts/click_through.py WRAPPER [PART] --out DIR

WRAPPER is a program of yours that runs Blender with its arguments, where xdotool is installed. With
`--folder` it prints the folder that Blender sees as /w. With `--window LAST.png ARGS...` it runs Blender in
a window of 1400 × 900 under `Xvfb -fbdir /w`.
PART is an STL or PLY in millimetres, which jaws can grip; by default, a bracket with a deep bore.
The screenshots go into DIR; look at them.
"""

import argparse
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import trimesh
from build_zips import build_zip
from manifold3d import Manifold
from PIL import Image

SCREEN = (1400, 900)
FOLDER = "click-through"
INSIDE = f"/w/{FOLDER}"  # as Blender sees it
JOBS = ("shop", "depowder", "build", "sweep", "polish", "route")  # the sweep is then sent to the simulator
STAGES = ("install", "batch", *JOBS)
HOST = "127.0.0.3"
ROOT = Path(__file__).resolve().parents[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("blender", type=Path, help="the wrapper")
    parser.add_argument("part", type=Path, nargs="?")
    parser.add_argument("--out", type=Path, default=Path("out/click-through"))
    parser.add_argument("--only", choices=STAGES, action="append", help="default: all")
    arguments = parser.parse_args()
    stages = arguments.only or STAGES
    folder = Path(subprocess.check_output([arguments.blender, "--folder"], text=True).strip()) / FOLDER
    folder.mkdir(exist_ok=True)
    arguments.out.mkdir(parents=True, exist_ok=True)
    file = Path(shutil.copy(arguments.part, folder)) if arguments.part else write_bracket(folder)
    part = f"{INSIDE}/{file.name}"

    def blender(*words: object, expect: int = 0) -> None:
        own = {
            "BLENDER_USER_RESOURCES": f"{INSIDE}/user",
            "DEPOWDER_CACHE": f"{INSIDE}/cache",
            "WINDOW_SECONDS": "1800",
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",  # for Pillow
        }
        code = subprocess.run([arguments.blender, *map(str, words)], env=os.environ | own).returncode
        if code != expect:
            sys.exit(f"Blender exited with {code}, not {expect}.")

    if "install" in stages:
        shutil.rmtree(folder / "user", ignore_errors=True)
        (folder / "user").mkdir()
        archive = build_zip("linux-x64", "3.13", folder, oldest="4.3.0")  # Debian builds 4.3 with 3.13
        blender(
            "--command", "extension", "install-file", "-r", "user_default", "-e", f"{INSIDE}/{archive.name}"
        )
    if "batch" in stages:
        batch = ("--background", "--python", f"{INSIDE}/user/extensions/user_default/depowder/batch.py", "--")
        blender(*batch, f"{INSIDE}/absent.stl", "--out", f"{INSIDE}/batch", expect=2)
        blender(*batch, part, "--out", f"{INSIDE}/batch")
    if jobs := [stage for stage in stages if stage in JOBS]:
        shutil.rmtree(folder / "shots", ignore_errors=True)
        (folder / "shots").mkdir()
        shutil.copytree(ROOT / "scripts/in_window", folder / "in_window", dirs_exist_ok=True)
        shutil.copy(ROOT / "examples/layout.json", folder)
        write_scan(folder / "seat.xyz")
        journey = f"{INSIDE}/in_window/journey.py", "--", part, f"{INSIDE}/seat.xyz", f"{INSIDE}/layout.json"
        simulator = subprocess.Popen(
            [sys.executable, "-m", "depowder_addon", "simulate", "--host", HOST], stdin=subprocess.DEVNULL
        )
        try:
            blender("--window", arguments.out / "last.png", "--python", *journey, HOST, *jobs)
        finally:
            simulator.terminate()
            for dump in (folder / "shots").glob("*.xwd"):
                pixels = dump.read_bytes()[-SCREEN[0] * SCREEN[1] * 4 :]
                Image.frombytes("RGB", SCREEN, pixels, "raw", "BGRX").save(arguments.out / f"{dump.stem}.png")
            for video in (folder / "shots").glob("*.mp4"):
                shutil.copy(video, arguments.out)
        if not (folder / "shots" / "passed").exists():
            sys.exit(f"A step failed. {arguments.out / 'last.png'} shows where.")
    print("All passed.")


def write_bracket(folder: Path) -> Path:
    def rod(length: float, diameter: float) -> Manifold:
        return Manifold.cylinder(length, diameter / 2, diameter / 2, 48, True)

    barrel, bore = (rod(*size).rotate((90, 0, 0)).translate((0, 0, 20)) for size in ((44, 18), (50, 5)))
    solid = Manifold.cube((60, 36, 6), True) + Manifold.cube((8, 36, 16), True).translate((0, 0, 8)) + barrel
    for x in (-20, 20):
        solid -= rod(10, 8).translate((x, 0, 0))
    mesh = (solid - bore).to_mesh()
    trimesh.Trimesh(mesh.vert_properties, mesh.tri_verts).export(folder / "bracket.stl")
    return folder / "bracket.stl"


def write_scan(path: Path) -> None:
    parts = runpy.run_path(str(ROOT / "benchmarks/polish_parts.py"))
    np.savetxt(path, 1e3 * parts["scan"](parts["seat_back"], 40_000), "%.3f")


if __name__ == "__main__":
    main()
