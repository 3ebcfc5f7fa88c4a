"""Real files by the second checker, one part in every format and unit, and the cost of reading.

python -m benchmarks.files [raw] [formats] [reading] [--preset paper]
"""

import argparse
import importlib.util
import json
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np

from depowder_addon.core.geometry.mesh import Mesh
from depowder_addon.core.inputs.parts import METRES, read_model
from depowder_addon.core.inputs.preparation import place_model
from depowder_addon.core.outputs.plan_file import plan_to_json
from depowder_addon.core.planner import load_part, plan_part
from depowder_addon.core.runtime.errors import DepowderError
from depowder_addon.core.settings import PRESETS, Settings
from tests import made_meshes as made

from . import checker
from .parts import add_folder_flag, listed_parts, part_file

LONGEST_SIDE = 0.12  # m
Y_UP = np.array([[1.0, 0, 0, 0], [0, 0, 1, 0], [0, -1, 0, 0], [0, 0, 0, 1]])


def row(*cells: object) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def heading(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))


def raw_files(folder: Path, values: dict[str, Any]) -> bool:
    """Whether every file is safe, but for the one that must be refused."""
    heading("File", "Checker", "Cleaned %", "Checker's cleaned %", "What the summary says")
    passed = True
    for path in (part.file_in(folder) for part in listed_parts("raw")):
        model = read_model(path)
        size = np.ptp(model.mesh.bounds, axis=0).max() * METRES[model.units or "mm"]
        settings = Settings.of(values | {"part.scale": float(LONGEST_SIDE / size)})
        try:
            plan = plan_part(load_part(path, settings), settings)
        except DepowderError as error:
            row(path.name, "refused", "", "", error)
            passed &= path.name == "soup.stl"
            continue
        score = checker.score(path, json.loads(plan_to_json(plan)))
        cleaned = (f"{figures['cleaned_pct']:.1f}" for figures in (plan.findings.figures, score))
        row(path.name, "safe" if score["safe"] else "UNSAFE", *cleaned, " ".join(plan.part.notes))
        passed &= score["safe"]
    return passed


def saved_forms(mesh: Mesh) -> Iterator[tuple[str, str, str, str | bytes]]:
    """For a mesh in millimetres: each form's name, extension, units to pass, and content."""

    def given_in(units: str) -> Mesh:
        return Mesh(mesh.vertices * 0.001 / METRES[units], mesh.faces)

    def rounded(units: str) -> Mesh:
        return Mesh(np.char.mod("%.6e", given_in(units).vertices).astype(float), mesh.faces)

    def three_mf(units: str, word: str) -> bytes:
        return made.package(made.model_xml(made.mesh_object(1, rounded(units)), unit=word))

    yield "binary STL, mm", "stl", "mm", made.binary_stl(mesh)
    yield "binary STL, in", "stl", "in", made.binary_stl(given_in("in"))
    yield "ASCII STL, cm", "stl", "cm", made.ascii_stl(rounded("cm"))
    yield "OBJ, m", "obj", "m", made.obj(rounded("m"))
    yield "OFF, in", "off", "in", made.off(rounded("in"))
    yield "big-endian PLY, m", "ply", "m", made.ply(given_in("m").vertices, mesh.faces, "binary_big_endian")
    yield "3MF, in", "3mf", "auto", three_mf("in", "inch")
    yield "3MF, µm", "3mf", "auto", three_mf("µm", "micron")
    yield "glTF, m, y up", "glb", "auto", made.glb(*made.gltf_parts(given_in("m").transformed(Y_UP)))
    if importlib.util.find_spec("cascadio") and len(mesh.faces) < 5000:
        yield "STEP, cm", "step", "auto", made.step(given_in("cm"), ".CENTI.")


def formats(part: Path, values: dict[str, Any], scratch: Path) -> bool:
    """Whether the cleaned figures lie within one point."""
    heading(f"{part.stem} saved as", "Triangles planned on", "Cleaned %")
    cleaned = []
    for name, extension, units, content in saved_forms(read_model(part).mesh):
        settings = Settings.of(values | {"part.units": units})
        plan = plan_part(load_part(made.save(scratch / f"part.{extension}", content), settings), settings)
        cleaned.append(plan.findings.figures["cleaned_pct"])
        row(name, f"{len(plan.part.mesh.faces):,}", f"{cleaned[-1]:.2f}")
    row("Spread", "", f"{np.ptp(cleaned):.2f}")
    return bool(np.ptp(cleaned) <= 1)


def reading(scratch: Path) -> None:
    heading("File", "Triangles", "MB", "Read, CPU s", "Read and prepared, CPU s", "Peak MiB")
    large, small = made.ring(1100, 500), made.save(scratch / "small.stl", made.binary_stl(made.ring()))
    for name, extension, mesh, write in [
        ("binary STL", "stl", large, made.binary_stl),
        ("ASCII STL", "stl", large, made.ascii_stl),
        ("OBJ", "obj", large, made.obj),
        ("3MF", "3mf", large, lambda mesh: made.package(made.model_xml(made.mesh_object(1, mesh)))),
        ("binary STL", "stl", made.ring(2500, 1000), made.binary_stl),
    ]:
        path = made.save(scratch / f"large.{extension}", write(Mesh(mesh.vertices.round(6), mesh.faces)))
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            costs = pool.submit(measure, small, path).result()
        row(name, f"{len(mesh.faces):,}", f"{path.stat().st_size / 1e6:.0f}", *costs)


def measure(warm_up: Path, path: Path) -> tuple[str, str, int]:
    load_part(warm_up, Settings())
    start = time.process_time()
    model = read_model(path)
    read = time.process_time() - start
    place_model(model, Settings())
    # getrusage would give the parent's peak, if that is higher.
    peak = int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) >> 10
    return f"{read:.1f}", f"{time.process_time() - start:.1f}", peak


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    add_folder_flag(parser)
    parser.add_argument("tables", nargs="*", default=["reading", "raw", "formats"])
    parser.add_argument("--preset", choices=tuple(PRESETS))
    parser.add_argument("--part", default="bracket", help="the bench part to save in each format")
    options = parser.parse_args()
    values, passed = PRESETS.get(options.preset, {}), True
    with tempfile.TemporaryDirectory() as folder:
        if "reading" in options.tables:
            reading(Path(folder))
        if "raw" in options.tables:
            passed &= raw_files(options.folder, values)
        if "formats" in options.tables:
            passed &= formats(part_file(f"bench/{options.part}.ply", options.folder), values, Path(folder))
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
