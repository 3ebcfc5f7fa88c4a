import subprocess
import sys
from dataclasses import replace

import lxml.html
import numpy as np
import pytest
import trimesh

from depowder_addon.core.geometry.mesh import Mesh
from depowder_addon.core.model.findings import Curves, Findings, Problem
from depowder_addon.core.outputs.report import report_html
from depowder_addon.core.outputs.report.joint_plots import outline
from depowder_addon.core.outputs.report.thinning import thinned
from depowder_addon.core.outputs.review.reasons import reason_for
from tests.made_plans import made_plan


def parsed(plan):
    return lxml.html.fromstring(report_html(plan))


def rows(page, table):
    return [[cell.text_content() for cell in row] for row in page.xpath(f"//table[@id='{table}']/tbody/tr")]


def test_it_leads_with_the_figures_and_tells_what_was_missed_and_changed():
    page = parsed(made_plan())
    assert page.xpath("//header//dd/text()")[:3] == ["83.3 %", "0.20 s", "3.1 mm"]
    assert rows(page, "problems") == [
        ["1", "16.0 cm²", "hidden", "240, 200, 80 mm", reason_for("hidden").advice]
    ]
    assert [row[:2] for row in rows(page, "changed")] == [
        ["cell.obstacles", "wall.stl"],
        ["jet.standoff", "60 mm"],
    ]
    assert len(page.xpath("//figure//path[@class='curve']")) == 6


def test_it_opens_with_its_warnings_and_what_was_missed():
    plan = made_plan()
    page = parsed(replace(plan, outcome=plan.outcome + Findings(warnings=("It holds nothing.",))))
    assert page.xpath("//header/following-sibling::*[1][@role='alert']/p/text()") == ["It holds nothing."]
    assert page.text_content().count("It holds nothing.") == 1
    assert page.xpath("//label[input[@name='layer' and @checked]]/text()") == ["Missed"]
    assert not page.xpath("//input[@checked and starts-with(@name, 'drawing')]")


def test_with_nothing_missed_to_show_it_opens_with_the_first_curve_and_those_with_arrows():
    curves = tuple(Curves(name, (np.eye(3),), arrows=name == "Moves") for name in ("Route", "Graph", "Moves"))
    page = parsed(replace(made_plan(), coverage=Findings(curves=curves), outcome=Findings()))
    assert page.xpath("//label[input[@checked and starts-with(@name, 'drawing')]]/span/text()") == [
        "Route",
        "Moves",
    ]


def test_a_long_list_of_missed_areas_still_adds_up():
    problems = tuple(Problem(np.zeros(3), np.ones(3), 1e-4, ("hidden", "far")[k % 2]) for k in range(41))
    listed = rows(parsed(replace(made_plan(), outcome=Findings(problems=problems))), "problems")
    assert len(listed) < 20
    assert sum(float(row[1].split()[0]) for row in listed) == 41


def test_a_plan_without_a_robot_claims_no_motion():
    page = parsed(made_plan(robot=False))
    assert "no robot" in page.xpath("string(//header)")
    assert not page.xpath("//*[@id='player'] | //figure")


def test_users_text_stays_text():
    name = '</script><img src=x onerror="alert(1)"> & pièce'
    plan = made_plan(name=name)
    findings = replace(
        plan.coverage,
        curves=(replace(plan.coverage.curves[0], name=name),),
        layers=(replace(plan.coverage.layers[0], name=name),),
        notes=(name,),
    )
    page = parsed(replace(plan, coverage=findings))
    assert page.xpath("string(//h1)") == name
    assert not page.xpath("//img | //*[@onerror]")
    assert len(page.xpath("//script")) == 2


def test_it_is_made_without_blender():
    code = "import sys; sys.modules['bpy'] = None; import depowder_addon.core.outputs.report"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_thinned_plot_keeps_every_peak():
    values = np.random.default_rng(0).normal(size=5000)
    columns = np.arange(5000) // 50
    across, kept = outline(columns, values)
    assert np.array_equal(across, np.repeat(np.arange(100), 4))
    for extreme in (np.min, np.max):
        assert np.array_equal(extreme(kept.reshape(100, 4), axis=1), extreme(values.reshape(100, 50), axis=1))


def test_a_thinned_mesh_keeps_its_shape_and_knows_its_faces():
    sphere = trimesh.creation.icosphere(5)
    mesh = Mesh(sphere.vertices, sphere.faces)
    thin, originals = thinned(mesh, 4000)
    assert 1000 < len(thin.faces) <= 4000
    assert thin.area == pytest.approx(4 * np.pi, rel=0.03)
    assert np.linalg.norm(thin.centroids - mesh.centroids[originals], axis=1).max() < 0.15
