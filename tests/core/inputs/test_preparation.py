"""A faulty mesh gives the same part as a clean one, and says what was done."""

import numpy as np
import pytest
import trimesh

from depowder_addon.core.geometry.mesh import Mesh, joined
from depowder_addon.core.geometry.repair import repair
from depowder_addon.core.inputs import preparation
from depowder_addon.core.inputs.parts import Model
from depowder_addon.core.inputs.preparation import place_model, prepare_part, read_part
from depowder_addon.core.model.part import FaceRole
from depowder_addon.core.runtime.errors import InputError
from depowder_addon.core.settings import Settings
from tests import made_meshes as made
from tests.made_meshes import block, inverted, ring, save

CUBE = block()


def assert_manifold(mesh):
    """What pygeodesic needs: no edge run twice the same way, and one fan round every vertex."""
    following = {}
    for a, b, c in mesh.faces.tolist():
        for centre, first, second in (a, b, c), (b, c, a), (c, a, b):
            assert first not in following.setdefault(centre, {})
            following[centre][first] = second
    assert len(following) == len(mesh.vertices)
    for fan in following.values():
        at = next(iter(fan.keys() - fan.values() or fan))
        while at in fan:
            at = fan.pop(at)
        assert not fan
    assert mesh.areas.min() > 0


def placed(mesh, units=None, **values):
    part = place_model(Model("part", mesh, units), Settings.of({f"part.{k}": v for k, v in values.items()}))
    assert_manifold(part.mesh)
    return part


def said(part):
    return " ".join(part.notes)


def with_faces(mesh, faces, vertices=()):
    return Mesh(np.r_[mesh.vertices, np.reshape(vertices, (-1, 3))], faces)


def shuffled_winding(mesh, seed=0):
    turned = np.random.default_rng(seed).random((len(mesh.faces), 1)) < 0.5
    return Mesh(mesh.vertices, np.where(turned, mesh.faces[:, ::-1], mesh.faces))


def unwelded(mesh, noise=0.0):
    corners = mesh.triangles + np.random.default_rng(0).uniform(-noise, noise, (len(mesh.faces), 3, 3))
    return Mesh(corners, np.arange(mesh.faces.size))


T_JUNCTION = [[0, 8, 3], [8, 9, 3], [9, 1, 3], *CUBE.faces[1:]], [[0, 0, 5], [0, 0, 12]]
FAULTY_CUBES = {
    "clean": (CUBE, ""),
    "unwelded": (unwelded(CUBE), ""),
    "far away": (block((4e6, -7e6, 1e6)), ""),
    "unused vertex": (with_faces(CUBE, CUBE.faces, [1e5, 0, 0]), ""),
    "inside out": (inverted(CUBE), "1 inside-out shell"),
    "mixed winding": (shuffled_winding(CUBE), "wound the wrong way"),
    "duplicates": (with_faces(CUBE, [*CUBE.faces, *CUBE.faces[:3, [1, 2, 0]]]), "3 duplicate faces"),
    "reversed duplicate": (with_faces(CUBE, [CUBE.faces[4, ::-1], *CUBE.faces]), "1 duplicate face"),
    "two-sided": (joined([inverted(CUBE), CUBE]), "12 duplicate faces"),
    "no area": (with_faces(CUBE, [*CUBE.faces, [0, 0, 1], [0, 1, 8]], [0, 0, 900]), "2 faces with no area"),
    "T-junctions": (with_faces(CUBE, *T_JUNCTION), "2 T-junctions"),
    "cracks": (unwelded(CUBE, 1e-5), "hairline gaps"),
}


@pytest.mark.parametrize("name", FAULTY_CUBES)
def test_a_faulty_cube_becomes_the_clean_one(name):
    mesh, note = FAULTY_CUBES[name]
    part = placed(mesh)
    assert note in said(part) if note else not part.notes
    assert (part.mesh.neighbours >= 0).all()
    assert part.work_area == pytest.approx(2400e-6, rel=1e-5)
    assert part.mesh.volume == pytest.approx(8000e-9, rel=1e-5)
    np.testing.assert_allclose(part.mesh.bounds, [[0.23, 0.19, 0.08], [0.25, 0.21, 0.10]], atol=1e-7)


@pytest.mark.parametrize("turn", [lambda mesh: mesh, inverted, shuffled_winding])
def test_a_solid_with_a_hole_faces_outward(turn):
    part = placed(turn(CUBE.subset(np.arange(2, 12))))
    assert "1 hole" in said(part)
    assert (np.einsum("ij,ij->i", part.mesh.centroids - (0.24, 0.2, 0.09), part.mesh.normals) > 0).all()


def test_a_sheet_keeps_its_side_and_a_thin_plate_keeps_both():
    top = CUBE.subset([10, 11])
    np.testing.assert_allclose(placed(top).mesh.normals[:, 2], 1)
    np.testing.assert_allclose(placed(inverted(top)).mesh.normals[:, 2], -1)
    plate = placed(block(0, (80, 80, 0.01)))
    assert not plate.notes
    assert plate.work_area == pytest.approx(2 * 0.08**2, rel=1e-3)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    ("offset", "note"), [((20, 20, 0), "1 non-manifold edge"), (20, "1 non-manifold vertex")]
)
def test_cubes_that_touch_are_taken_apart(offset, note, seed):
    mesh = joined([CUBE, block(offset)])
    part = placed(shuffled_winding(mesh, seed) if seed > 1 else inverted(mesh) if seed else mesh)
    assert note in said(part)
    assert (part.mesh.neighbours >= 0).all()
    assert part.mesh.volume == pytest.approx(16000e-9)
    assert part.work_area == pytest.approx(4800e-6)


def test_a_fin_is_split_from_its_solid():
    part = placed(with_faces(CUBE, [*CUBE.faces, [0, 1, 8]], [-9, -9, 10]))
    assert "non-manifold edge" in said(part)
    assert part.work_area == pytest.approx((2400 + 10 * 9 * 2**0.5) * 1e-6)


def test_a_mobius_strip_is_cut_open():
    angles = np.arange(24) * np.pi / 12
    radial = np.c_[np.cos(angles), np.sin(angles), 0 * angles]
    across = radial * np.cos(angles / 2)[:, None] + np.outer(np.sin(angles / 2), (0, 0, 1))
    k = np.arange(48)
    mesh = Mesh(np.r_[20 * radial + 4 * across, 20 * radial - 4 * across], np.c_[k, k + 1, k + 24] % 48)
    assert placed(mesh).work_area == pytest.approx(mesh.area * 1e-6)


@pytest.mark.parametrize(
    ("other", "exposed"),
    [
        (block((20, 0, 0)), 4000),
        (block(10), 4200),
        (block((20, 5, 5), 10), 2800),
        (inverted(block(10)), 4200),
    ],
)
def test_faces_in_another_shell_are_not_counted(other, exposed):
    part = placed(joined([CUBE, other]))
    assert part.work_area == pytest.approx(exposed * 1e-6, rel=0.01)
    assert "buried" in said(part)
    assert (part.mesh.neighbours >= 0).all()
    assert "Trapped" not in said(part)


def test_a_lattice_of_crossing_struts():
    struts = [
        block(np.roll((-2, 12 * i, 12 * j), axis), np.roll((31, 3, 3), axis))
        for axis in range(3)
        for i in range(3)
        for j in range(3)
    ]
    part = placed(joined(struts))
    assert part.work_area == pytest.approx(27 * (4 * 3 * 22 + 2 * 9) * 1e-6, rel=0.01)
    assert "Trapped" not in said(part)
    filled = placed(joined([*struts, block(-6, 40), inverted(block(-4, 36))]))
    assert "1 sealed cavity" in said(filled)
    assert filled.work_area == pytest.approx(9600e-6)


@pytest.mark.parametrize("turn", [lambda mesh: mesh, inverted])
def test_a_cavity_is_trapped_powder(turn):
    part = placed(turn(joined([CUBE, inverted(block(5, 10))])))
    assert "1 sealed cavity holds 1 cm³" in said(part)
    assert ("inside-out" in said(part)) == (turn is inverted)
    assert part.work_area == pytest.approx(2400e-6)
    assert part.mesh.volume == pytest.approx(7000e-9)


def test_what_lies_loose_in_a_cavity_is_no_powder():
    part = placed(joined([block(0, 40), inverted(block(5, 30)), block(10, 10)]))
    assert "holds 26 cm³" in said(part)
    assert part.work_area == pytest.approx(9600e-6)


def test_an_inner_shell_that_faces_outward_is_solid_but_mentioned():
    part = placed(joined([CUBE, block(5, 10)]))
    assert "If they are cavities, they trap 1 cm³" in said(part)
    assert part.work_area == pytest.approx(2400e-6)


def walls(lid_height):
    """Six plates round a 30 mm space."""
    lowers = [np.roll((side, -1, -1), axis) for axis in range(3) for side in (0, 32)]
    sizes = [np.roll((2, 36, 36), axis) for axis in range(3) for _ in range(2)]
    lowers[-1] = (-1, -1, lid_height)
    return joined(map(block, lowers, sizes))


def test_a_space_sealed_by_several_bodies_is_trapped_powder():
    part = placed(walls(32))
    volume = float(said(part).partition("1 sealed cavity holds about ")[2].split()[0])
    assert volume == pytest.approx(27, rel=0.02)
    inside = (np.abs(part.mesh.centroids - part.mesh.bounds.mean(axis=0)) < 0.01501).all(axis=1)
    assert (part.roles[inside] == FaceRole.BURIED).all()
    assert "Trapped" not in said(placed(walls(35.2)))


def test_loose_triangles_are_refused():
    with pytest.raises(InputError, match="100 loose triangles"):
        placed(Mesh(np.random.default_rng(0).uniform(0, 50, (300, 3)), np.arange(300)))
    with pytest.raises(InputError, match="no area"):
        placed(Mesh([[0, 0, 0], [10, 0, 0], [20, 0, 0]], [0, 1, 2]))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(60))
def test_any_tangle_becomes_manifold(seed):
    """Corners on a small grid give every kind of coincidence."""
    rng = np.random.default_rng(seed)
    if seed % 2:
        mesh = Mesh(rng.integers(0, 3, (10, 3)) * 6.0, rng.integers(0, 10, (rng.integers(5, 60), 3)))
    else:
        mesh = joined(block(6 * rng.integers(0, 3, 3), 6 * rng.integers(1, 3)) for _ in range(8))
        mesh = shuffled_winding(mesh.subset(rng.random(96) < 0.95), seed) if seed % 4 else mesh
    assert 0 < placed(mesh, "mm").mesh.area <= mesh.area * 1e-6 * (1 + 1e-9)


def test_roles_follow_their_faces():
    mesh = shuffled_winding(with_faces(CUBE, [[0, 0, 1], CUBE.faces[1], *T_JUNCTION[0]], T_JUNCTION[1]))
    roles = np.where(mesh.centroids[:, 0] == 0, FaceRole.PROTECT, FaceRole.WORK)
    part = prepare_part("cube", mesh, np.diag([-1e-3, 2e-3, 1e-3, 1]), Settings(), roles)
    np.testing.assert_array_equal(part.roles == FaceRole.PROTECT, part.mesh.normals[:, 0] > 0.5)
    assert part.mesh.volume == pytest.approx(16000e-9)


def test_the_matrix_takes_the_files_coordinates_to_the_part(tmp_path):
    path = save(tmp_path / "a.stl", made.binary_stl(block((3, 4, 5), (1, 2, 3))))
    values = {"units": "in", "scale": 0.5, "up": "y", "turn": np.pi / 2, "position": (0.3, -0.1, 0.05)}
    part = read_part(path, Settings.of({f"part.{key}": value for key, value in values.items()}))
    np.testing.assert_allclose(trimesh.load_mesh(path).apply_transform(part.matrix).bounds, part.mesh.bounds)
    np.testing.assert_allclose(np.ptp(part.mesh.bounds, axis=0), np.array([3, 1, 2]) * 0.0127)
    np.testing.assert_allclose(part.mesh.bounds.mean(axis=0), (0.3, -0.1, 0.05 + 0.0127))
    np.testing.assert_allclose(placed(block(100), in_place=True).matrix, np.diag([1e-3, 1e-3, 1e-3, 1]))


def test_each_format_and_unit_gives_the_same_part(tmp_path):
    mesh = ring()
    expected = placed(mesh).mesh
    y_up = mesh.transformed(np.array([[1, 0, 0, 0], [0, 0, 1, 0], [0, -1, 0, 0], [0, 0, 0, 1]]) / 1000)
    inches = Mesh(mesh.vertices / 25.4, mesh.faces)
    for name, content, units in [
        ("a.stl", made.binary_stl(inches), "in"),
        ("a.obj", made.obj(Mesh(mesh.vertices / 10, mesh.faces)), "cm"),
        ("a.3mf", made.package(made.model_xml(made.mesh_object(1, inches), unit="inch")), "auto"),
        ("a.glb", made.glb(*made.gltf_parts(y_up)), "auto"),
    ]:
        part = read_part(save(tmp_path / name, content), Settings.of({"part.units": units}))
        np.testing.assert_array_equal(part.mesh.faces, expected.faces)
        np.testing.assert_allclose(part.mesh.vertices, expected.vertices, atol=1e-8)


@pytest.mark.parametrize(
    ("size", "units", "proposal"), [(0.15, None, "150 mm (--units m)"), (80, "m", "80 mm (--units mm)")]
)
def test_an_absurd_size_is_refused_with_the_right_units(size, units, proposal):
    with pytest.raises(InputError) as refusal:
        placed(block(0, size), units)
    assert proposal in str(refusal.value).partition(";")[0]


def test_a_part_smaller_than_a_spot_is_planned_with_a_word_on_units():
    assert "in inches it would be 127 mm (--units in)" in said(placed(block(0, 5)))
    assert not placed(block(0, 5), units="mm").notes


def test_a_doubt_about_the_units_is_data_and_moves_with_the_part():
    assert placed(block(0, 5)).moved(np.eye(4)).units_doubt.odd_size.likelier[0] == (
        "in",
        pytest.approx(0.127),
    )
    assert placed(block(0, 2), "mm", scale=10).units_doubt is None
    assert (
        place_model(Model("a", CUBE, "cm"), Settings.of({"part.units": "mm"})).units_doubt.overridden == "cm"
    )


def test_too_many_viewpoints_are_refused_before_the_mesh_is_divided(monkeypatch):
    monkeypatch.setattr(preparation, "refine", lambda *_: pytest.fail("divided"))
    with pytest.raises(InputError, match=r"needs 74,866 viewpoints.*raise jet.spot_radius to 27.4 mm"):
        placed(block(0, 1400))


def test_buried_and_skipped_faces_do_not_count_toward_that_limit(monkeypatch):
    """30 shells within each other have eight times the area that the limit allows, and show a third of it."""

    def stop(*_):
        raise StopIteration

    monkeypatch.setattr(preparation, "refine", stop)
    with pytest.raises(StopIteration):
        placed(joined(block(k / 4, 200 - k / 2) for k in range(30)))
    roles = np.r_[FaceRole.WORK, [FaceRole.SKIP] * 11]
    with pytest.raises(StopIteration):
        prepare_part("cube", block(0, 1), np.eye(4), Settings(), roles)


@pytest.mark.parametrize("seed", range(4))
def test_a_closed_mesh_stays_closed_however_its_slivers_crowd(seed):
    cube = trimesh.creation.box().subdivide().subdivide().subdivide().subdivide()
    rng, lines = np.random.default_rng(seed), np.rint(16 * (cube.vertices + 0.5)).astype(int)
    steps = 10 ** rng.uniform(-8, -3, (17, 3))
    steps[[1, 16]] = 0.5
    crowded = Mesh(np.take_along_axis(steps.cumsum(axis=0), lines, axis=0), cube.faces)
    mended = repair(crowded)
    assert mended.closed.all() and mended.mesh.volume == pytest.approx(crowded.volume, rel=1e-3)
    assert_manifold(mended.mesh)
