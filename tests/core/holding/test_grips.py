import json
import re

import numpy as np
import pytest
import trimesh

from depowder_addon.core.geometry.exact import exact_distance, exact_shape
from depowder_addon.core.geometry.frames import pose
from depowder_addon.core.holding.grips import candidate_grips
from depowder_addon.core.holding.mass import part_mass
from depowder_addon.core.inputs.preparation import prepare_part, read_part
from depowder_addon.core.outputs.prints import write_prints
from depowder_addon.core.runtime.errors import InputError
from depowder_addon.core.settings import Settings
from tests.made_grips import PLACED, as_part, block, holding, is_one_watertight_solid, random_bracket


@pytest.fixture(scope="module")
def bracket():
    return random_bracket(5)


def gap(part, grip):
    return exact_distance(exact_shape(part.mesh), grip.mount, exact_shape(grip.holder))


@pytest.mark.parametrize("kind", ["post", "stem", "jaws"])
def test_a_holder_on_the_table_touches_the_part_and_lifts_it_to_the_height(bracket, kind):
    for grip in candidate_grips(bracket, holding(kind), 2, height=0.12):
        assert bracket.mesh.transformed(grip.mount).bounds[0, 2] == pytest.approx(0.12)
        assert gap(bracket, grip) < 1e-9 and grip.holder.bounds[0, 2] == 0
        assert all(body.mesh.bounds[0, 2] >= 0 for body in grip.prints())
        assert grip.mass > 0 and 0 < grip.centre_of_gravity[2] < grip.holder.bounds[1, 2]


@pytest.mark.parametrize("kind", ["stem", "jaws"])
@pytest.mark.parametrize("shape", [block((50, 40, 8)), block((40, 20, 9)) + block((9, 30, 35))])
def test_the_settings_in_a_grips_note_give_it_again_wherever_the_part_is_and_whatever_the_jet(kind, shape):
    part, elsewhere = as_part(shape), as_part(shape, matrix=pose((0.1, 0, 0), (1, 2, 3)) @ PLACED)
    for grip in candidate_grips(part, holding(kind), 3):
        point, direction = map(json.loads, re.findall(r"\[.*?\]", grip.notes[-1]))
        kept = holding(kind, pick=True, point=point, direction=direction)
        (again,) = candidate_grips(elsewhere, kept.changed({"jet.spot_radius": 0.01, "seed": 3}), 4)
        assert again.mount @ elsewhere.matrix * 1e3 == pytest.approx(grip.mount @ part.matrix * 1e3, abs=1e-3)


def test_loose_pieces_are_noted_and_a_sheet_gets_no_stem():
    pair = as_part(block((20, 20, 20)) + block((20, 20, 20), (30, 0, 0)))
    assert "2 separate pieces" in candidate_grips(pair, holding("stem"), 1)[0].notes[0]
    sheet = prepare_part("sheet", pair.mesh.subset(pair.mesh.normals[:, 2] > 0.9), np.eye(4), Settings())
    with pytest.raises(InputError, match="no place for a stem"):
        candidate_grips(sheet, holding("stem"), 1)


def test_a_post_takes_the_part_as_it_stands_and_then_on_each_other_side():
    ring, grips = as_part(block((60, 60, 8)) - block((44, 44, 20), (8, 8, -5))), []
    for _ in range(6):
        grips += candidate_grips(ring, holding("post"), 1, earlier=grips)
    assert grips[0].mount[:3, :3] == pytest.approx(np.eye(3))
    assert sum(grip.mount[2, :3] for grip in grips) == pytest.approx(np.zeros(3))
    assert all(gap(ring, grip) < 1e-9 for grip in grips)
    with pytest.raises(InputError, match="all six sides"):
        candidate_grips(ring, holding("post"), 1, earlier=grips)


def test_a_fixture_holds_the_part_where_its_file_has_it_or_where_the_settings_move_it(tmp_path):
    trimesh.creation.box(bounds=[(-10, -10, 0), (10, 10, 30)]).export(path := tmp_path / "nest.stl")
    (grip,) = candidate_grips(seated := as_part(block((30, 20, 10), (0, 0, 30))), holding(path), 2)
    assert seated.mesh.transformed(grip.mount).bounds * 1e3 == pytest.approx(
        np.array([(0, 0, 30), (30, 20, 40)])
    )
    assert grip.mass == pytest.approx(12e-6 * 2700) and grip.prints() == ()

    loose = as_part(block((30, 20, 10), (0, 0, 100)))
    with pytest.raises(InputError, match=r"does not touch.*part_offset"):
        candidate_grips(loose, holding(path), 1)
    (grip,) = candidate_grips(loose, holding(path, part_offset=(0, 0, 0.14), part_rotation=(np.pi, 0, 0)), 1)
    assert loose.mesh.transformed(grip.mount).bounds * 1e3 == pytest.approx(
        np.array([(0, -20, 30), (30, 0, 40)])
    )


def test_an_unusable_fixture_is_refused(bracket, tmp_path):
    trimesh.creation.box((20, 20, 20)).export(path := tmp_path / "nest.stl")
    for kind, cause in (path, "starts at z = -10.0"), ("stme", "Choose post, stem"), ("no.stl", "no file"):
        with pytest.raises(InputError, match=cause):
            candidate_grips(bracket, holding(kind), 1)


@pytest.mark.parametrize("sizes", [{"stem_width": 0.016}, {"vice_opening": 0.08}])
def test_sizes_that_cannot_be_built_are_refused(sizes):
    with pytest.raises(InputError, match="Widen"):
        holding("stem", **sizes)


def test_the_mass_and_its_centre_agree_with_trimesh(bracket):
    mass, centre = part_mass(bracket, holding("stem", density=2000.0))
    theirs = trimesh.Trimesh(bracket.mesh.vertices, bracket.mesh.faces)
    assert mass == pytest.approx(2000 * theirs.volume) and centre == pytest.approx(theirs.center_mass)


def test_a_lidless_box_a_sheet_and_a_cavity_have_a_sensible_mass():
    cube = as_part(block((20, 20, 20)))
    lid = cube.mesh.normals[:, 2] > 0.9
    mass, centre = part_mass(prepare_part("box", cube.mesh.subset(~lid), np.eye(4), Settings()), Settings())
    assert mass == pytest.approx(8e-6 * 1010) and centre == pytest.approx(cube.mesh.bounds.mean(axis=0))
    assert (
        1e-4
        < part_mass(prepare_part("lid", cube.mesh.subset(lid), np.eye(4), Settings()), Settings())[0]
        < 1e-3
    )
    hollow = as_part(block((20, 20, 20)) - block((10, 10, 10), (5, 5, 5)))
    assert part_mass(hollow, Settings())[0] == pytest.approx(mass)


def test_prints_are_in_millimetres(bracket, tmp_path):
    paths = write_prints(tmp_path / "new", candidate_grips(bracket, holding("stem"), 1)[0].prints())
    assert [path.name for path in paths] == ["part-with-stem.stl", "socket.stl"]
    assert trimesh.load(paths[1]).extents == pytest.approx((63, 63, 48))


@pytest.mark.parametrize("name", ["board_support", "camera_mount", "stopper"])
def test_real_parts_get_watertight_prints(real_parts, name, tmp_path):
    part = read_part(real_parts(f"printed/{name}.stl"), Settings())
    for kind in "stem", "jaws":
        (grip,) = candidate_grips(part, holding(kind), 1)
        assert gap(part, grip) < 1e-9
        assert all(map(is_one_watertight_solid, write_prints(tmp_path, grip.prints())))
