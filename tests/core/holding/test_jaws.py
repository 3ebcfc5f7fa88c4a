import numpy as np
import pytest
from manifold3d import Manifold

from depowder_addon.core.geometry.exact import exact_distance, exact_shape
from depowder_addon.core.geometry.frames import pose
from depowder_addon.core.holding.grips import candidate_grips
from depowder_addon.core.model.part import FaceRole
from depowder_addon.core.outputs.prints import write_prints
from depowder_addon.core.runtime.errors import InputError
from tests.made_grips import (
    as_part,
    block,
    holding,
    is_one_watertight_solid,
    outside,
    random_bracket,
    shells,
    solid,
)

JAWS = holding("jaws")


@pytest.fixture(scope="module")
def plate():
    return as_part(block((50, 40, 6)))


def assembled(part, grip):
    return solid(part.mesh.transformed(grip.mount)), [solid(body.mesh) for body in grip.prints()]


def nest_in_file(part, grip):
    return np.linalg.solve(grip.mount @ part.matrix, [0, 0, grip.holder.bounds[1, 2] - 0.006, 1])[:3]


@pytest.mark.parametrize("seed", range(3))
def test_the_fingertips_close_on_the_part_without_striking_it(seed, tmp_path):
    part = random_bracket(seed)
    for grip in candidate_grips(part, JAWS, 2):
        bare, tips = assembled(part, grip)
        for side, tip in zip((1, -1), tips, strict=True):
            assert all((tip.translate((side * x, 0, 0)) ^ bare).volume() < 0.01 for x in (0, 0.5, 1.5, 3))
            assert (tip.translate((-side * 0.3, 0, 0)) ^ bare).volume() > 1
            assert outside(tip, grip) < 0.01
        assert (tips[0] ^ tips[1]).is_empty() and bare.bounding_box()[2] >= 40 + 3
        assert len(shells(grip)) == 5 and grip.holder.bounds[0, 2] == 0
        assert all(shell.volume() == pytest.approx(shell.hull().volume()) for shell in shells(grip))
        assert all(map(is_one_watertight_solid, write_prints(tmp_path, grip.prints())))


@pytest.mark.parametrize("gap", [0.0001, 0.0004])
def test_the_nests_walls_stand_the_set_gap_from_the_parts_edges(plate, gap):
    (grip,) = candidate_grips(plate, holding("jaws", gap=gap), 1)
    part = exact_shape(plate.mesh.transformed(grip.mount))
    for side, tip in zip((1, -1), grip.prints(), strict=True):
        assert exact_distance(exact_shape(tip.mesh), pose(), part) < 1e-6
        opened = exact_distance(exact_shape(tip.mesh), pose((side * 0.001, 0, 0)), part)
        assert opened == pytest.approx(gap, rel=0.03)


def test_a_part_that_is_pressed_into_the_nests_can_neither_slide_nor_turn(plate):
    for grip in candidate_grips(plate, holding("jaws", gap=0.0), 3):
        bare, (first, second) = assembled(plate, grip)
        assert "slide" not in "".join(grip.notes)
        middle = np.array([0, 0, 69])
        for y, z, turn in np.random.default_rng(0).normal(size=(12, 3)):
            # A motion that is free both ways would leave it unlocated. One that only lifts it out does not.
            overlaps = [
                (
                    bare.translate(-middle)
                    .rotate((3 * s * turn, 0, 0))
                    .translate(middle + 0.3 * s * np.r_[0, y, z])
                    ^ (first + second)
                ).volume()
                for s in (1, -1)
            ]
            assert max(overlaps) > 0.01


def test_a_disc_is_gripped_with_a_note_that_it_can_turn():
    (grip,) = candidate_grips(as_part(Manifold.cylinder(6, 30, 30, 180)), JAWS, 1)
    assert "can slide or turn" in grip.notes[0]


def test_a_further_grip_leaves_free_what_the_first_hid(plate):
    first = candidate_grips(plate, JAWS, 1)
    hidden = nest_in_file(plate, first[0])
    done = np.linalg.norm(plate.mesh.transformed(np.linalg.inv(plate.matrix)).centroids - hidden, axis=1) > 12
    assert np.linalg.norm(nest_in_file(plate, candidate_grips(plate, JAWS, 1, done, first)[0]) - hidden) > 30


def test_jaws_keep_off_protected_faces():
    shape = block((60, 40, 6)).refine_to_length(3)
    part = as_part(shape, lambda at: np.where(at[:, 0] < 40, FaceRole.PROTECT, FaceRole.WORK))
    assert all(nest_in_file(part, grip)[0] > 43 for grip in candidate_grips(part, JAWS, 4))


def test_a_picked_grip_covers_the_point_or_says_why_not(plate):
    (grip,) = candidate_grips(plate, holding("jaws", pick=True, point=(45, 5, 6)), 3)
    assert np.linalg.norm(nest_in_file(plate, grip) - (45, 5, 3)) < 6 and "6.0 mm" in grip.instruction
    with pytest.raises(InputError, match=r"can't grip at holder.point"):
        candidate_grips(plate, holding("jaws", pick=True, point=(25, 20, 6)), 1)


@pytest.mark.parametrize("shape", [block((60, 60, 60)), Manifold.tetrahedron().scale((15, 15, 15))])
def test_a_part_without_opposed_faces_in_the_vices_range_is_refused(shape):
    with pytest.raises(InputError, match=r"no place for the jaws.*stem"):
        candidate_grips(as_part(shape), JAWS, 1)
