import hashlib
import io
import threading
import zipfile
from dataclasses import replace
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import fcl
import numpy as np
import pytest
import trimesh

from benchmarks import planning
from benchmarks.checker import arm
from benchmarks.checker.cell import Cell, place, post_under
from benchmarks.checker.motion import doses, reversals
from benchmarks.checker.surface import EXPOSURE, SPOT_AREA, STANDOFF, Surface
from benchmarks.parts import ListedPart, listed_parts


@pytest.fixture
def publish(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path)) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()

        def publish(name, content):
            (tmp_path / name).write_bytes(content)
            url = f"http://127.0.0.1:{server.server_port}/{name}"
            return ListedPart(Path("bench/part.ply"), url, hashlib.sha256(content).hexdigest())

        yield publish
        server.shutdown()


def test_a_download_is_unpacked_scaled_stood_up_and_turned_outward(publish, tmp_path):
    box, archive = trimesh.creation.box((1, 2, 3)).apply_translation((5, 6, 7)), io.BytesIO()
    box.invert()
    with zipfile.ZipFile(archive, "w") as zipped:
        zipped.writestr("box.stl", box.export(file_type="stl"))
    part = replace(publish("box.zip", archive.getvalue()), member="box.stl", scale=10, y_up=True)
    mesh = trimesh.load_mesh(part.file_in(tmp_path / "parts"))
    np.testing.assert_allclose(mesh.bounds, [[-5, -15, 0], [5, 15, 20]])
    assert mesh.volume == pytest.approx(6000)


@pytest.mark.parametrize(("fault", "words"), [("changed", "checksum"), ("gone", "404")])
def test_a_bad_download_leaves_no_file(publish, tmp_path, fault, words):
    part = publish("part.ply", b"as listed")
    publish("part.ply", b"changed") if fault == "changed" else (tmp_path / "part.ply").unlink()
    with pytest.raises(SystemExit, match=words):
        part.file_in(tmp_path / "parts")
    assert not (tmp_path / "parts").exists()


def test_a_part_is_downloaded_once(publish, tmp_path):
    part = publish("part.ply", b"as listed")
    part.file_in(tmp_path / "parts")
    (tmp_path / "part.ply").unlink()
    assert part.file_in(tmp_path / "parts").read_bytes() == b"as listed"


def test_the_list_holds_the_parts_that_the_docs_count():
    assert [len(listed_parts(group)) for group in ("printed", "bench")] == [12, 6]


def test_the_checker_imports_nothing_of_the_product():
    for file in Path(arm.__file__).parent.glob("*.py"):
        assert "depowder_addon" not in file.read_text("utf-8")


@pytest.mark.parametrize(("shop", "within"), [(False, 1), (True, 1 - np.exp(-4))])
def test_both_reference_jets_carry_the_same_media(shop, within):
    plate = trimesh.creation.box(bounds=[[-0.02, -0.02, -0.001], [0.02, 0.02, 0]])
    surface, mouth = Surface(plate), arm.pose((0, 0, STANDOFF), (np.pi, 0, 0))
    dose, _ = doses(surface, mouth[None], np.array([EXPOSURE]), plate, shop)
    assert dose.mean() * plate.area == pytest.approx(within * SPOT_AREA, rel=0.06)


def test_the_checkers_boxes_hide_no_contact():
    part = trimesh.creation.box(bounds=[[0.15, 0.1, 0.08], [0.35, 0.3, 0.3]])
    cell = Cell(part, post_under(part), False, None, np.eye(4))
    frames = arm.link_frames(np.random.default_rng(0).uniform(-np.pi, np.pi, (300, 6)))

    def touches(row):
        for name, frame in zip([*cell.links, "nozzle"], [*row, row[-1]], strict=True):
            place(cell.bodies[name], frame)
            if name != "base" and trimesh.transform_points(cell.meshes[name].vertices, frame)[:, 2].min() < 0:
                return True
        return any(fcl.collide(cell.bodies[a], cell.bodies[b]) for a, b in cell.pairs)

    expected = {row for row in range(len(frames)) if touches(frames[row])}
    assert 50 < len(expected) < 250
    assert set(cell.contacts(frames)) == expected


def test_a_tremor_is_no_reversal():
    assert reversals(np.radians([0, 5, 4.5, 10, 0, 0.5, -5, 5])) == 2


def test_a_table_has_a_row_for_each_part_and_their_median_and_worst(
    small_part_file, tmp_path, capsys, monkeypatch
):
    (tmp_path / "printed").mkdir()
    figures = planning.measure(small_part_file, planning.settings_of(planning.TABLES["default"]))
    assert figures["safe"] and figures["runnable"]
    assert figures["cleaned_pct"] == pytest.approx(figures["own_cleaned_pct"], abs=2)
    cycles = {"leg": 10, "stopper": 60, "wrist": 20}
    for name in cycles:
        (tmp_path / f"printed/{name}.stl").touch()
    monkeypatch.setattr(
        planning,
        "measure",
        lambda file, _: figures | {"cycle_s": cycles[file.stem], "safe": file.stem != "leg"},
    )
    assert planning.main(["default", "--folder", str(tmp_path), "--only", *cycles]) == 1
    rows = [line.split(" | ") for line in capsys.readouterr().out.splitlines()[-5:]]
    assert [(row[1], row[6]) for row in rows] == [
        ("NO", "10"),
        ("yes", "60"),
        ("yes", "20"),
        ("2 of 3", "20"),
        ("", "60"),
    ]
