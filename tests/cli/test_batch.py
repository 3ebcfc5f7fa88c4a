import csv
import signal
import subprocess
import sys

import pytest
import trimesh

from depowder_addon.cli import main
from depowder_addon.core.outputs.plan_file import read_plan
from depowder_addon.core.planner import verify_plan
from tests.made_builds import amf, plates, zipped
from tests.made_meshes import block, save
from tests.made_parts import step

QUICK = ("--no-robot", "--preset", "paper", "--jobs", "1")


def batch(folder, out, *flags):
    return main(["batch", str(folder), "--out", str(out), *flags])


def listed(out):
    with (out / "batch.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["part"]: row for row in csv.DictReader(file)}


def stamps(out):
    return {path.parent.name: path.stat().st_mtime_ns for path in out.glob("*/plan.json")}


def test_a_folder_with_a_build_a_copy_and_a_broken_file(tmp_path, capsys):
    out = tmp_path / "out"
    step().export(tmp_path / "pièce.STL")
    step().apply_translation([100, 0, 0]).export(tmp_path / "shifted.stl")
    (tmp_path / "broken.stl").write_bytes((tmp_path / "shifted.stl").read_bytes()[:200])
    build = trimesh.Scene()
    for k, name in enumerate(("left", "right")):
        build.add_geometry(step(12).apply_translation([50 * k, 0, 0]), node_name=name, geom_name=name)
    build.export(tmp_path / "build.3mf")

    assert batch(tmp_path, out, "--preset", "paper") == 1
    rows = listed(out)
    assert {name: (row["status"], row["same_as"]) for name, row in rows.items()} == {
        "broken": ("failed", ""),
        "left": ("planned", ""),
        "right": ("planned", "left"),
        "pièce": ("planned", ""),
        "shifted": ("planned", "pièce"),
    }
    assert rows.pop("broken")["message"] in capsys.readouterr().out
    assert sorted(stamps(out)) == ["left", "pièce"]
    for name, row in rows.items():
        plan = read_plan(out / row["plan"])
        assert plan.part.mesh.volume == pytest.approx(
            step(12 if name in ("left", "right") else 24).volume / 1e9
        )
        assert float(row["cleaned_pct"]) == pytest.approx(plan.findings.figures["cleaned_pct"], abs=1e-3)
    assert verify_plan(plan) > 0


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_a_killed_batch_goes_on_and_plans_again_only_what_changed(tmp_path):
    out = tmp_path / "out"
    for depth in range(10, 16):
        step(depth).export(tmp_path / f"{depth}.stl")
    command = [sys.executable, "-m", "depowder_addon", "batch", tmp_path, "--out", out, *QUICK]
    process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
    next(line for line in process.stderr if line.startswith("planned"))
    process.send_signal(signal.SIGKILL)
    process.communicate()  # it returns only when the workers, which hold the pipe too, have ended
    finished = stamps(out)
    assert listed(out)["15"]["status"] == "planned" and "15" in finished

    (out / "15/report.html").unlink()
    assert batch(tmp_path, out, *QUICK) == 0
    first = stamps(out)
    assert len(first) == 6 and finished.items() <= first.items()
    assert (out / "15/report.html").is_file()

    step(20).export(tmp_path / "10.stl")
    (out / "11/plan.json").write_bytes((out / "11/plan.json").read_bytes()[:-50])
    (tmp_path / "12.stl").write_text("")
    assert batch(tmp_path, out, *QUICK) == 1
    second = stamps(out)
    assert {name for name in first if second.get(name) != first[name]} == {"10", "11", "12"}
    assert "12" not in second and (out / "12/previous/plan.json").is_file()

    assert batch(tmp_path / "15.stl", out, *QUICK, "--seed", "1") == 0
    assert read_plan(out / "15").settings.seed == 1


@pytest.mark.parametrize("flags", [("--jobs", "0"), ("--jobs", "two"), ("--timeout", "nan")])
def test_bad_usage_is_code_2(tmp_path, flags):
    with pytest.raises(SystemExit, match="2"):
        batch(tmp_path, tmp_path, *flags)


def test_plates_and_all_that_is_passed_over_are_listed(tmp_path, capsys):
    save(tmp_path / "project.3mf", plates())
    save(tmp_path / "order.zip", zipped({"cube.amf": amf(block()), "invoice.pdf": ""}))
    save(tmp_path / "photos.zip", zipped({"a.jpg": ""}))
    save(tmp_path / "gear.sldprt", "")
    for _ in range(2):  # the second run finds the first one's results among the parts
        assert batch(tmp_path, tmp_path / "out", *QUICK) == 0
    rows = listed(tmp_path / "out")
    assert {name: row["plate"] for name, row in rows.items() if row["status"] == "planned"} == {
        "cube": "",
        "lid": "1",
        "lid-2": "2 Spares",
    }
    skipped = {name for name, row in rows.items() if row["status"] == "passed over"}
    assert skipped == {"gear.sldprt", "photos.zip", "invoice.pdf", "pin", "lid-3"}
    said = capsys.readouterr().out
    assert "project.3mf, plate 1: lid" in said and all(
        name in said.partition("Passed over")[2] for name in skipped
    )
