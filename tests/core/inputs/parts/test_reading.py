"""Sound files, however they were saved, give the triangles that went in."""

import json

import numpy as np
import pytest
import trimesh

from depowder_addon.core.geometry.mesh import Mesh, joined
from depowder_addon.core.inputs import text
from depowder_addon.core.inputs.parts import METRES, read_model, read_objects
from tests import made_meshes as made
from tests.made_meshes import CUBE_CORNERS, CUBE_QUADS, block, lines, ring, save

CUBE = block((1.5, -2, 3))
STL, OBJ, OFF = made.ascii_stl(CUBE), made.obj(CUBE), made.off(CUBE)
HALVES = CUBE.subset(np.arange(5)), CUBE.subset(np.arange(5, 12))
MIXED = [*CUBE_QUADS[:3].tolist(), *CUBE.faces[6:].tolist()]
PLY = made.ply(CUBE.vertices, MIXED, "ascii").decode()
STRIPS = [[0, 1, 2, 3, -1, 4, 6, 5, 7, 7, -1], [0, 4, 1, 5, 3, 7, 2, 6, 0, 4]]

SPELLINGS = {
    "binary.stl": made.binary_stl(CUBE),
    "solid header.stl": made.binary_stl(CUBE, b"solid part\nfacet normal"),
    "padded.stl": made.binary_stl(CUBE, b"solid part") + bytes(340),
    "ascii.stl": STL,
    "pièce n° 2.StL": STL.upper(),
    "two solids.stl": "".join(made.ascii_stl(half) for half in HALVES),
    "bad normals.stl": made.ascii_stl(CUBE, normal="-1.#IND nan 7"),
    "keywords in the name.stl": made.ascii_stl(CUBE, "outer vertex 1 2 3 endfacet"),
    "japanese.stl": made.ascii_stl(CUBE, "部品").encode("shift_jis"),
    "one line.stl": " ".join(STL.split()),
    "decimal commas.stl": STL.replace(".", ","),
    "plain.obj": OBJ,
    "quads.obj": lines(CUBE.vertices, "v\t") + lines(CUBE_QUADS + 1, "  f "),
    "negative.obj": "".join(lines(corners, "v ") + "f -3 -2 -1\n" for corners in CUBE.triangles),
    "colours.obj": lines(np.c_[CUBE.vertices, CUBE_CORNERS], "v ") + lines(CUBE.faces + 1, "f "),
    "slashes.obj": lines(CUBE.vertices, "v ")
    + "vt 0 0\nvn 0 0 1\nl 1 2\n"
    + "".join(f"usemtl a\nf {a}/1/1 {b}//1 \\\n {c}/1 # f 1 2 3\n" for a, b, c in CUBE.faces + 1),
    "folder in a comment.obj": "# C:\\parts\\\n" + OBJ.partition("\n")[2],
    "plain.off": OFF,
    "no space.off": OFF.replace("OFF\n", "OFF"),
    "colours.off": f"# c\nCOFF\n\n8 6 12\n{lines(np.c_[CUBE.vertices, CUBE_CORNERS])}"
    + lines(np.c_[CUBE_QUADS, CUBE_QUADS], "4 "),
    **{
        f"{name} {form}.ply": made.ply(CUBE.vertices, polygons, form, element)
        for form in ("ascii", "binary_little_endian", "binary_big_endian")
        for name, polygons, element in [
            ("triangles", CUBE.faces.tolist(), "face"),
            ("mixed", MIXED, "face"),
            ("strips", STRIPS, "tristrips"),
        ]
    },
    "unused NaN.ply": made.ply([*CUBE.vertices, [np.nan] * 3], MIXED),
    "crlf header.ply": made.ply(CUBE.vertices, MIXED).replace(b"\n", b"\r\n", 16),
    "plain.3MF": made.package(made.model_xml(made.mesh_object(1, CUBE))),
    "named otherwise.3mf": made.package(
        made.model_xml(made.mesh_object(1, CUBE)), {"a.model": made.model_xml("")}, "x/y/Main.model"
    ),
    "plain.gltf": made.gltf(*made.gltf_parts(CUBE)),
    "plain.glb": made.glb(*made.gltf_parts(CUBE)),
}


def assert_is_cube(mesh):
    assert len(mesh.faces) == 12
    assert mesh.area == pytest.approx(2400)
    assert mesh.volume == pytest.approx(8000)
    np.testing.assert_allclose(mesh.bounds, CUBE.bounds)


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_gives_the_cube(tmp_path, monkeypatch, name):
    path = save(tmp_path / name, SPELLINGS[name])
    assert_is_cube(read_model(path).mesh)
    monkeypatch.setattr(text, "_CHUNK", 17)
    assert_is_cube(read_model(path).mesh)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_end(tmp_path, encoding, line_end):
    for extension, content in {
        "stl": STL.replace("part", "pièce"),
        "obj": OBJ,
        "off": OFF,
        "ply": PLY,
    }.items():
        path = save(tmp_path / f"a.{extension}", content.replace("\n", line_end).encode(encoding))
        assert_is_cube(read_model(path).mesh)


@pytest.mark.parametrize("extension", ["stl", "obj", "ply", "off", "glb", "dae"])
def test_reads_what_trimesh_writes(tmp_path, extension):
    mesh = ring()
    trimesh.Trimesh(mesh.vertices, mesh.faces).export(tmp_path / f"a.{extension}")
    read = read_model(tmp_path / f"a.{extension}").mesh
    np.testing.assert_allclose(read.triangles, mesh.triangles, atol=1e-4)


@pytest.mark.parametrize("seed", range(20))
def test_a_concave_polygon_is_covered_exactly(tmp_path, seed):
    rng = np.random.default_rng(seed)
    count = 4 + seed % 10 * 3
    angles, radii = (
        (np.arange(count) + rng.uniform(0, 0.9, count)) * 2 * np.pi / count,
        rng.uniform(1, 9, count),
    )
    x, y = radii * np.cos(angles), radii * np.sin(angles)
    turn = trimesh.transformations.random_rotation_matrix(rng.random(3))[:3, :3]
    content = lines(np.c_[x, y, 0 * x] @ turn.T, "v ") + lines([np.arange(count) + 1], "f ")
    mesh = read_model(save(tmp_path / "a.obj", content)).mesh
    assert mesh.area == pytest.approx((x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2)
    np.testing.assert_allclose(mesh.normals @ turn[:, 2], 1)


BUILD = made.model_xml(
    made.mesh_object(1, block(), 'name="cube"')
    + '<object id="2" name="pair"><components><component objectid="1"/>'
    '<component objectid="1" transform="0 1 0 -1 0 0 0 0 2 70 0 0"/></components></object>',
    '<item objectid="2" transform="1 0 0 0 1 0 0 0 1 0 0 5"/>'
    '<item objectid="1" transform="-1 0 0 0 1 0 0 0 1 -30 0 0"/>',
    "inch",
)


def test_3mf_components_and_transforms(tmp_path):
    path = save(tmp_path / "build.3mf", made.package(BUILD))
    whole, (pair, mirrored) = read_model(path), read_objects(path)
    assert (whole.units, pair.units, pair.name, mirrored.name) == ("in", "in", "pair", "cube")
    np.testing.assert_allclose(pair.mesh.bounds, [[0, 0, 5], [70, 20, 45]])
    np.testing.assert_allclose(mirrored.mesh.bounds, [[-50, 0, 0], [-30, 20, 20]])
    assert mirrored.mesh.volume == pytest.approx(8000)
    np.testing.assert_allclose(whole.mesh.triangles, joined([pair.mesh, mirrored.mesh]).triangles)
    np.testing.assert_allclose(whole.mesh.bounds, trimesh.load_mesh(path).bounds)


def test_3mf_as_slicers_save_it(tmp_path):
    """Objects stand in another document, here with other units, and one is only a modifier."""
    objects = made.mesh_object(1, block(0, 2)) + made.mesh_object(2, block(), 'type="other"')
    components = "".join(f'<component p:path="/3D/Objects/a%20b.model" objectid="{k}"/>' for k in (1, 2))
    root = made.model_xml(f'<object id="1"><components>{components}</components></object>')
    content = made.package(root, {"3D/Objects/a b.model": made.model_xml(objects, "", "centimeter")})
    model = read_model(save(tmp_path / "a.3mf", content))
    np.testing.assert_allclose(model.mesh.triangles, block().triangles)
    assert "not printed" in model.notes[0]


def test_gltf_nodes_agree_with_trimesh(tmp_path):
    nodes = [
        {"children": [1, 2], "translation": [1, 2, 3], "rotation": [0.1, 0.7, -0.1, 0.7], "scale": [1, 2, 3]},
        {"mesh": 0},
        {"mesh": 0, "matrix": [0, 1, 0, 0, 1, 0, 0, 0, 0, 0, 1, 0, 50, 0, 0, 1]},
        {"mesh": 0, "name": "in no scene"},
    ]
    path = save(tmp_path / "a.glb", made.glb(*made.gltf_parts(CUBE, nodes)))
    model = read_model(path)
    assert (model.units, model.up) == ("m", "y")
    assert model.mesh.volume == pytest.approx(2 * 6 * 8000)
    np.testing.assert_allclose(model.mesh.bounds, trimesh.load_mesh(path).bounds)


def test_gltf_with_a_separate_interleaved_sparse_buffer(tmp_path):
    document, _ = made.gltf_parts(CUBE)
    rows = np.c_[CUBE.vertices, np.ones(8)].astype("<f4")
    rows[5] = 99
    pieces = rows, CUBE.faces.astype("<u2"), np.array([5], "<u4"), CUBE.vertices[5].astype("<f4")
    starts = np.cumsum([0, *(piece.nbytes for piece in pieces)]).tolist()
    document["bufferViews"] = [
        {"buffer": 0, "byteOffset": start, "byteLength": piece.nbytes}
        for start, piece in zip(starts, pieces, strict=False)
    ]
    document["bufferViews"][0]["byteStride"] = 16
    document["accessors"][1]["componentType"] = 5123
    indices = {"bufferView": 2, "componentType": 5125}
    document["accessors"][0]["sparse"] = {"count": 1, "indices": indices, "values": {"bufferView": 3}}
    document["buffers"][0]["uri"] = "my%20data.bin"
    save(tmp_path / "my data.bin", b"".join(piece.tobytes() for piece in pieces))
    assert_is_cube(read_model(save(tmp_path / "a.gltf", json.dumps(document))).mesh)


@pytest.mark.parametrize(("mode", "corners"), [(5, [0, 1, 2, 3]), (6, [0, 1, 3, 2])])
def test_gltf_strips_and_fans(tmp_path, mode, corners):
    document, buffer = made.gltf_parts(Mesh(CUBE.vertices, [*corners, 0, 0]))
    document["accessors"][1]["count"] = 4
    document["meshes"][0]["primitives"][0]["mode"] = mode
    mesh = read_model(save(tmp_path / "a.glb", made.glb(document, buffer))).mesh
    assert mesh.area == pytest.approx(400)
    np.testing.assert_allclose(mesh.normals, [[-1, 0, 0]] * 2)


@pytest.mark.parametrize(("prefix", "metres"), [(".MILLI.", 0.001), (".CENTI.", 0.01)])
def test_step_keeps_its_size_and_axes(tmp_path, prefix, metres):
    pytest.importorskip("cascadio", reason="the step extra is not installed")
    mesh = block((1, 2, 3), (10, 20, 30))
    model = read_model(save(tmp_path / "pièce.STP", made.step(mesh, prefix)))
    np.testing.assert_allclose(model.mesh.bounds * METRES[model.units], mesh.bounds * metres, rtol=1e-6)
    assert model.mesh.volume * METRES[model.units] ** 3 == pytest.approx(6000 * metres**3, rel=1e-5)


def test_real_files_agree_with_trimesh(real_parts):
    for path in sorted(real_parts("raw").iterdir()):
        ours, theirs = read_model(path).mesh, trimesh.load_mesh(path, process=False)
        assert len(ours.faces) == len(theirs.faces), path.name
        assert ours.area == pytest.approx(theirs.area, rel=1e-6), path.name
        np.testing.assert_allclose(ours.bounds, theirs.bounds, atol=1e-6, err_msg=path.name)
