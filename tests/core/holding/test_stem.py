import numpy as np
import pytest
import trimesh
from manifold3d import Manifold

from depowder_addon.core.geometry.exact import exact_distance, exact_shape
from depowder_addon.core.geometry.frames import pose
from depowder_addon.core.geometry.mesh import joined
from depowder_addon.core.holding.grips import candidate_grips
from depowder_addon.core.holding.pointer import pointer_height, pointer_prints
from depowder_addon.core.holding.stem import with_other_stems
from depowder_addon.core.inputs.preparation import prepare_part
from depowder_addon.core.model.part import FaceRole
from depowder_addon.core.outputs.prints import write_prints
from depowder_addon.core.robot.arms import load_arm, visual_meshes
from depowder_addon.core.runtime.errors import InputError
from depowder_addon.core.settings import Settings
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

STEM = holding("stem")


@pytest.fixture(scope="module")
def brick():
    return as_part(block((40, 30, 20)))


def root_in_file(part, grip):
    return np.linalg.solve(grip.mount @ part.matrix, [0, 0, 0.045 + 0.022, 1])[:3]


@pytest.mark.parametrize("seed", range(3))
def test_a_stem_joins_the_part_in_one_place_and_its_holder_contains_the_hardware(seed, tmp_path):
    part = random_bracket(seed)
    for grip in candidate_grips(part, STEM, 2):
        assert grip.mount[:3, :3] @ grip.mount[:3, :3].T == pytest.approx(np.eye(3))
        assert np.linalg.det(grip.mount) == pytest.approx(1)
        bare, (printed, socket) = (
            solid(part.mesh.transformed(grip.mount)),
            (solid(b.mesh) for b in grip.prints()),
        )
        assert printed.genus() == bare.genus() and (bare - printed).volume() < 0.5
        assert bare.min_gap(socket, 5) >= 2
        assert outside(printed - bare, grip) < 0.5 and outside(socket, grip) < 0.01
        assert all(shell.volume() == pytest.approx(shell.hull().volume()) for shell in shells(grip))
        assert grip.holder.bounds[0, 2] == 0
        assert all(map(is_one_watertight_solid, write_prints(tmp_path, grip.prints())))


@pytest.mark.parametrize("gap", [0.0001, 0.0004])
def test_the_peg_stands_in_the_socket_with_the_set_gap_and_one_way_only(brick, gap):
    printed, socket = (b.mesh for b in candidate_grips(brick, holding("stem", gap=gap), 1)[0].prints())

    def overlap(motion):
        return (solid(printed.transformed(motion)) ^ solid(socket)).volume()

    assert overlap(pose()) < 1e-3 < overlap(pose((0, 0, -0.00005)))
    lifted = exact_distance(exact_shape(printed), pose((0, 0, 0.0006)), exact_shape(socket))
    assert lifted == pytest.approx(gap, rel=0.02)
    assert all(overlap(pose(rpy=(0, 0, turn))) > 0.1 for turn in np.radians(np.arange(15, 350, 30)))


def test_the_set_screw_keeps_the_peg_from_falling_out(brick):
    printed, socket = (solid(body.mesh) for body in candidate_grips(brick, STEM, 1)[0].prints())
    point = Manifold.cylinder(1.5, 0, 1.5, 32) + Manifold.cylinder(9, 1.5, 1.5, 32).translate((0, 0, 1.5))
    screw = point.rotate((0, 90, 0)).translate((1.9, 0, 40))
    assert (screw ^ socket).volume() < 1e-3 and (screw ^ printed).volume() < 1e-3
    assert (screw ^ printed.translate((0, 0, 1))).volume() > 0.1


def test_the_sockets_holes_meet_those_in_the_makers_model_of_the_flange():
    arm = load_arm(Settings().cell)
    socket = pointer_prints(STEM.holder)[1].mesh

    def circles(mesh, level):
        cut = trimesh.Trimesh(mesh.vertices * 1e3, mesh.faces).section([0, 0, 1], [0, 0, level])
        return [np.r_[(ring.min(0) + ring.max(0))[:2] / 2, np.ptp(ring[:, 0])] for ring in cut.discrete]

    wrist = joined(visual.mesh for visual in visual_meshes(arm) if visual.frame == 6)
    theirs = np.array(circles(wrist.transformed(np.linalg.inv(arm.flange)), -2))
    ours = np.array(circles(socket, -2) + circles(socket, 2))
    assert len(ours) == len(theirs) == 7
    for x, y, width in theirs:
        same = np.hypot(*(ours[:, :2] - (x, y)).T) < 0.3
        # The model's bolt holes are those of their thread inserts.
        assert np.abs(ours[same, 2] - (6.6 if 9 < width < 10 else width)).min() < 0.6


def test_the_pointer_fits_the_socket_and_ends_where_it_is_said_to(tmp_path):
    pointer, socket = bodies = pointer_prints(STEM.holder)
    assert all(map(is_one_watertight_solid, write_prints(tmp_path, bodies)))
    assert pointer.mesh.bounds[1, 2] == pytest.approx(pointer_height(STEM.holder))
    assert solid(pointer.mesh).translate((0, 0, 0.6)).min_gap(solid(socket.mesh), 1) == pytest.approx(
        0.2, rel=0.02
    )


def test_the_print_has_no_more_faces_than_its_shape_needs(brick):
    assert len(candidate_grips(brick, STEM, 1)[0].prints()[0].mesh.faces) < 1500 < len(brick.mesh.faces)


def test_grips_differ_and_are_the_same_each_time(brick):
    grips = candidate_grips(brick, STEM, 4)
    assert [g.mount.tolist() for g in grips] == [g.mount.tolist() for g in candidate_grips(brick, STEM, 4)]
    assert len(grips) == 4
    for k, first in enumerate(grips):
        for second in grips[:k]:
            apart = np.linalg.norm(root_in_file(brick, first) - root_in_file(brick, second))
            assert apart > 10 or first.mount[2, :3] @ second.mount[2, :3] < np.cos(np.radians(25))


def test_a_stem_keeps_off_protected_faces_and_thin_walls():
    part = as_part(block((40, 30, 20)), lambda at: np.where(at[:, 0] > 39.9, FaceRole.WORK, FaceRole.PROTECT))
    for grip in candidate_grips(part, STEM, 4):
        x, y, z = root_in_file(part, grip)
        assert x == pytest.approx(40) and 2.9 < y < 27.1 and 2.9 < z < 17.1
    finned = as_part(block((12, 12, 12)) + block((60, 60, 1)))
    assert all(root_in_file(finned, grip)[:2].max() < 12.01 for grip in candidate_grips(finned, STEM, 6))
    with pytest.raises(InputError, match=r"no place for a stem.*min_wall"):
        candidate_grips(as_part(block((40, 40, 1))), STEM, 1)


def test_a_picked_stem_stands_at_the_point_in_the_files_coordinates(brick):
    (grip,) = candidate_grips(brick, holding("stem", pick=True, point=(10, 30.5, 8)), 3)
    assert root_in_file(brick, grip) == pytest.approx((10, 30, 8))
    assert "(10.0, 30.0, 8.0)" in grip.instruction
    assert (grip.mount @ brick.matrix)[2, :3] * 1e3 == pytest.approx((0, -1, 0))


@pytest.mark.parametrize(
    ("point", "cause"),
    [
        ((20, 15, -9), r"9.0 mm from the surface.*\(20.0, 15.0, 0.0\)"),
        ((1, 15, 0), "too small"),
        ((40, 15, 20), "thinner"),
        ((20, 15, 5), "cut the part elsewhere"),
        ((20, 0, 2), "protected"),
    ],
)
def test_a_bad_pick_says_why(point, cause):
    tray = block((40, 30, 40)) - block((34, 20, 40), (5, 5, 5))
    part = as_part(tray, lambda at: np.where(at[:, 1] < 0.1, FaceRole.PROTECT, FaceRole.WORK))
    with pytest.raises(InputError, match=cause):
        candidate_grips(part, holding("stem", pick=True, point=point), 1)


def test_a_further_stem_stands_on_what_is_clean_and_each_set_up_has_all_the_stems(brick, tmp_path):
    grips = candidate_grips(brick, STEM, 1)
    done = brick.mesh.normals @ grips[0].mount[2, :3] > -0.5
    grips += candidate_grips(brick, STEM, 1, done, grips)
    assert grips[0].mount[2, :3] @ grips[1].mount[2, :3] < 0
    grips += candidate_grips(brick, STEM, 1, done, grips)
    volumes = []
    for number, grip in enumerate(with_other_stems(grips), 1):
        printed, socket = (solid(body.mesh) for body in grip.prints())
        stems = printed - solid(brick.mesh.transformed(grip.mount))
        assert sum(piece.volume() > 100 for piece in stems.decompose()) == 3 and outside(stems, grip) < 0.5
        assert (printed ^ socket).volume() < 1e-3 and f"with {number} groove" in grip.instruction
        assert is_one_watertight_solid(write_prints(tmp_path, grip.prints())[0])
        volumes.append(printed.volume())
    assert volumes == pytest.approx([volumes[0]] * 3)


def test_an_open_mesh_is_capped_and_a_cavity_is_kept(brick, tmp_path):
    holed = brick.mesh.subset(np.linalg.norm(brick.mesh.centroids - brick.mesh.vertices[0], axis=1) > 0.006)
    (grip,) = candidate_grips(prepare_part("holed", holed, np.eye(4), STEM), STEM, 1)
    assert "not closed" in grip.notes[0] and is_one_watertight_solid(write_prints(tmp_path, grip.prints())[0])
    hollow = as_part(block((40, 30, 20)) - block((10, 10, 10), (5, 5, 5)))
    (grip,) = candidate_grips(hollow, STEM, 1)
    printed = solid(grip.prints()[0].mesh.transformed(np.linalg.inv(grip.mount @ hollow.matrix * 1e3)))
    assert (block((40, 30, 20)) - printed).volume() == pytest.approx(1000, abs=0.1)


def test_a_heavy_part_is_told_the_stem_that_will_bear_it(brick):
    heavy = {"density": 25000.0, "pick": True, "point": (0, 15, 10), "stem_width": 0.005}
    (note,) = candidate_grips(brick, holding("stem", **heavy), 1)[0].notes
    width = float(note.split()[-2]) / 1e3
    assert "600 g" in note and width > 0.005
    assert not candidate_grips(brick, holding("stem", **heavy | {"stem_width": width}), 1)[0].notes
