import numpy as np
import pytest
import trimesh

from benchmarks.checker.surface import Surface
from depowder_addon.core.design.check import Verdict, check_design
from depowder_addon.core.geometry.frames import pose
from depowder_addon.core.geometry.mesh import Mesh, joined
from depowder_addon.core.geometry.shapes import box
from depowder_addon.core.inputs.preparation import prepare_part, read_part
from depowder_addon.core.model.part import FaceRole
from depowder_addon.core.planner import plan_part
from depowder_addon.core.runtime.errors import InputError
from depowder_addon.core.settings import Settings

SETTINGS = Settings()


def part_of(mesh, matrix=None, **options):
    return prepare_part("part", mesh, np.eye(4) if matrix is None else matrix, SETTINGS, **options)


def tube(bore, length, wall=0.002):
    made = trimesh.creation.annulus(bore / 2, bore / 2 + wall, length, sections=48)
    return Mesh(made.vertices, made.faces)


def hollow():
    inner = box((0.01,) * 3, (0.03,) * 3)
    return joined([box((0,) * 3, (0.04,) * 3), Mesh(inner.vertices, inner.faces[:, ::-1])])


def test_a_block_is_cleanable_and_faces_buried_in_it_do_not_count():
    check = check_design(
        part_of(joined([box((0,) * 3, (0.02,) * 3), box((0.01,) * 3, (0.03,) * 3)])), SETTINGS
    )
    assert (check.verdict, check.exposed_pct, check.areas) == (Verdict.CLEANABLE, 100, ())


@pytest.mark.parametrize("seed", range(3))
def test_a_bore_is_hidden_beyond_the_depth_that_the_widest_incidence_sees(seed):
    """A ray 60° from the wall's normal crosses a bore of diameter d in a depth of d tan 60°."""
    turned = pose(rpy=np.random.default_rng(seed).uniform(-3, 3, 3))
    check = check_design(part_of(tube(0.006, 0.05), turned, max_edge=0.002), SETTINGS)
    (area,) = check.areas
    depth = (0.05 - area.area / (np.pi * 0.006)) / 2
    assert check.verdict is Verdict.PARTLY_HIDDEN and area.reason == "hidden"
    assert 0.85 < depth / (0.006 * np.tan(np.pi / 3)) < 1  # a finite fan of rays errs toward hidden


def test_a_face_in_sight_is_hidden_if_the_nozzle_has_no_room():
    part = part_of(
        joined([box((0, 0, -0.001), (0.01, 0.01, 0)), box((-0.3, -0.3, 0.072), (0.3, 0.3, 0.073))]),
        max_edge=0.02,
    )
    under = (part.mesh.normals[:, 2] > 0.9) & (part.mesh.centroids[:, 2] < 0.01)
    for length, hidden in (0.1, True), (0.02, False):
        check = check_design(part, Settings.of({"nozzle.length": length}))
        assert (check.layer.values[under] == hidden).all()


def test_a_sealed_cavity_is_the_verdict_and_a_plans_first_warning():
    part = part_of(hollow())
    check = check_design(part, SETTINGS)
    assert check.verdict is Verdict.TRAPS_POWDER
    assert (check.exposed_pct, check.trapped.volume) == pytest.approx((80, 8e-6))
    assert [(area.reason, area.area) for area in check.areas] == [("sealed in", pytest.approx(24e-4))]
    warnings = plan_part(part, Settings.of({"robot": False, "viewpoints.optimise": False})).findings.warnings
    assert "8 cm³" in warnings[0]


def test_a_part_with_nothing_to_clean_is_refused():
    with pytest.raises(InputError, match="Unmark"):
        check_design(part_of(box((0,) * 3, (0.02,) * 3), roles=np.full(12, FaceRole.SKIP)), SETTINGS)


@pytest.mark.parametrize("name", ["leg", "motor_mount"])
def test_it_agrees_with_the_second_checker(real_parts, name):
    file = real_parts(f"printed/{name}.stl")
    part = read_part(file, SETTINGS)
    surface = Surface(trimesh.load(file).apply_transform(part.matrix), 3000)
    assert check_design(part, SETTINGS).exposed_pct == pytest.approx(100 * surface.exposed().mean(), abs=1.5)
