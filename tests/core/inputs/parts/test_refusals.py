"""A damaged or oversized file is refused with its cause, and without taking the memory that it asks for."""

import gzip
import importlib.util
import json
import os
import re
import tracemalloc

import numpy as np
import pytest

from depowder_addon.core.geometry.mesh import Mesh
from depowder_addon.core.inputs import limits, parts
from depowder_addon.core.inputs.parts import read_model, three_mf_document, three_mf_package
from depowder_addon.core.runtime.errors import InputError
from tests import made_builds as builds
from tests import made_meshes as made
from tests.made_meshes import CUBE_QUADS, block, mutated, save

CUBE = block()
NAN = Mesh(np.where(CUBE.vertices == 20, np.nan, CUBE.vertices), CUBE.faces)
ASTRAY = Mesh(CUBE.vertices, CUBE.faces + 1)
MODEL = made.model_xml(made.mesh_object(1, CUBE))
MIXED = [*CUBE_QUADS[:3].tolist(), *CUBE.faces[6:].tolist()]
WRITERS = {
    "binary.stl": made.binary_stl,
    "ascii.stl": made.ascii_stl,
    "a.obj": made.obj,
    "a.off": made.off,
    "binary.ply": lambda mesh: made.ply(mesh.vertices, mesh.faces.tolist()),
    "ascii.ply": lambda mesh: made.ply(mesh.vertices, mesh.faces.tolist(), "ascii"),
    "a.3mf": lambda mesh: made.package(made.model_xml(made.mesh_object(1, mesh))),
    "a.amf": builds.amf,
    "a.wrl": builds.vrml,
    "a.zip": lambda mesh: builds.zipped({"a.off": made.off(mesh)}),
    "a.off.gz": lambda mesh: gzip.compress(made.off(mesh).encode(), mtime=0),
    "a.gltf": lambda mesh: made.gltf(*made.gltf_parts(mesh)),
    "a.glb": lambda mesh: made.glb(*made.gltf_parts(mesh)),
}


def nested(levels, copies):
    objects = made.mesh_object(0, CUBE)
    for level in range(levels):
        components = f'<component objectid="{level}"/>' * copies
        objects += f'<object id="{level + 1}"><components>{components}</components></object>'
    return made.package(made.model_xml(objects, f'<item objectid="{levels}"/>'))


def changed_gltf(**changes):
    document, _ = made.gltf_parts(CUBE)
    return json.dumps(document | changes)


REFUSED = {
    "empty.stl": (b"", "is empty"),
    "part.sldprt": (b"x", "not a kind of file"),
    "scan.PCD": (b"x", "use --strategy polish"),
    "huge count.stl": (
        made.binary_stl(CUBE, count=2**32 - 1),
        "declares 4,294,967,295 triangles and holds 12",
    ),
    "low count.stl": (made.binary_stl(CUBE, count=5), "count is false"),
    "cut solid header.stl": (made.binary_stl(CUBE, b"solid x")[:-60], "declares 12 triangles and holds 10"),
    "no triangles.stl": ("solid a\nendsolid a\n", "no faces"),
    "word.stl": (made.ascii_stl(CUBE).replace("20.0", "2O.0", 1), "'2o.0' stands where a number"),
    "really ply.stl": (WRITERS["binary.ply"](CUBE), "rename it to .ply"),
    "pointer.obj": ("version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
    "huge count.ply": (WRITERS["binary.ply"](CUBE).replace(b"face 12", b"face 9999999"), "cut short"),
    "huger count.ply": (WRITERS["ascii.ply"](CUBE).replace(b"vertex 8", b"vertex 99999999999"), "limit"),
    "low count.ply": (WRITERS["binary.ply"](CUBE).replace(b"face 12", b"face 10"), "count there is false"),
    "points.ply": (made.ply(CUBE.vertices, []), "8 points and no faces"),
    "huge count.off": (made.off(CUBE).replace("8 12", "8 9999999"), "count is false"),
    "zero index.obj": (made.obj(CUBE) + "f 0 1 2\n", "not among its 8"),
    "copies.3mf": (nested(12, 10), "limit is 100,000"),
    "deep.3mf": (nested(2000, 1), "nested more than 64"),
    "loop.3mf": (
        made.package(
            made.model_xml('<object id="1"><components><component objectid="1"/></components></object>')
        ),
        "contains itself",
    ),
    "entities.3mf": (made.package('<!DOCTYPE m [<!ENTITY a "aaaa">]><model>&a;</model>'), "type declaration"),
    "absent object.3mf": (made.package(MODEL.replace('objectid="1"', 'objectid="7"')), "object 7"),
    "field.3mf": (made.package(MODEL.replace("</mesh>", "</mesh><p:levelset/>")), "levelset"),
    "furlongs.3mf": (made.package(MODEL.replace("millimeter", "furlong")), "furlong"),
    "draco.gltf": (changed_gltf(extensionsRequired=["KHR_draco_mesh_compression"]), "Draco"),
    "lost buffer.gltf": (changed_gltf(buffers=[{"uri": "lost.bin"}]), "'lost.bin', which is not beside"),
    "long name.gltf": (changed_gltf(buffers=[{"uri": "A" * 900}]), "not beside"),
    "outside.gltf": (changed_gltf(buffers=[{"uri": "../other.bin"}]), "outside its folder"),
    "loop.gltf": (changed_gltf(nodes=[{"children": [0]}]), "contains itself"),
    "huge count.gltf": (WRITERS["a.gltf"](CUBE).replace('"count": 8', '"count": 9999999'), "count is false"),
    "broken.dae": ("<COLLADA", "not valid Collada"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_the_cause_is_named(tmp_path, name):
    content, cause = REFUSED[name]
    path = save(tmp_path / name, content)
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=re.escape(cause)) as refusal:
            read_model(path)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()
    assert name in str(refusal.value)


@pytest.mark.parametrize("name", WRITERS)
def test_nan_a_missing_vertex_and_too_many_triangles(tmp_path, monkeypatch, name):
    with pytest.raises(InputError, match="NaN"):
        read_model(save(tmp_path / name, WRITERS[name](NAN)))
    if not name.endswith(".stl"):
        with pytest.raises(InputError, match="not among its 8"):
            read_model(save(tmp_path / name, WRITERS[name](ASTRAY)))
    monkeypatch.setattr(limits, "MOST_TRIANGLES", 11)
    with pytest.raises(InputError, match="12 triangles; the limit is 11"):
        read_model(save(tmp_path / name, WRITERS[name](CUBE)))


@pytest.mark.parametrize("name", sorted(WRITERS.keys() - {"a.obj"}))  # OBJ declares no count and no end
def test_no_cut_loses_a_triangle_unnoticed(tmp_path, name):
    content = save(tmp_path / name, WRITERS[name](CUBE)).read_bytes()
    for length in range(len(content) - 1, 0, -7):
        try:
            mesh = read_model(save(tmp_path / name, content[:length])).mesh
        except InputError:
            continue
        np.testing.assert_array_equal(mesh.triangles, CUBE.triangles)


def test_what_is_not_a_file(tmp_path):
    with pytest.raises(InputError, match="no file"):
        read_model(tmp_path / "absent.stl")
    with pytest.raises(InputError, match="is a folder"):
        read_model(tmp_path)
    if hasattr(os, "mkfifo"):
        os.mkfifo(tmp_path / "pipe.stl")
        with pytest.raises(InputError, match="not an ordinary file"):
            read_model(tmp_path / "pipe.stl")


@pytest.mark.parametrize(
    ("module", "limit", "cause"),
    [
        (three_mf_document, "_MOST_OTHER_ELEMENTS", "no geometry"),
        (parts, "MOST_BYTES", "the limit is"),
        (three_mf_package, "MOST_UNPACKED_BYTES", "unpacks to"),
        (three_mf_document, "_LONGEST_SILENCE", "hold no geometry"),
    ],
)
def test_limits_on_size(tmp_path, monkeypatch, module, limit, cause):
    path = save(
        tmp_path / "a.3mf",
        made.package(MODEL.replace("<build>", " " * 3_000_000 + "<p:x/>" * 2000 + "<build>")),
    )
    assert len(read_model(path).mesh.faces) == 12
    monkeypatch.setattr(module, limit, 1000)
    with pytest.raises(InputError, match=cause):
        read_model(path)


def test_a_3mf_that_is_counted_first_still_reads(tmp_path, monkeypatch):
    monkeypatch.setattr(three_mf_package, "MOST_TRIANGLES", 0)
    assert len(read_model(save(tmp_path / "a.3mf", made.package(MODEL))).mesh.faces) == 12


def test_step_without_the_extra_names_it(tmp_path, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda _: None)
    with pytest.raises(InputError, match="pip install cascadio"):
        read_model(save(tmp_path / "a.step", made.step(CUBE)))


def test_damaged_step(tmp_path):
    pytest.importorskip("cascadio", reason="the step extra is not installed")
    with pytest.raises(InputError, match="cut short"):
        read_model(save(tmp_path / "a.step", made.step(CUBE)[:-200]))
    with pytest.raises(InputError, match=r"no (surface|faces)"):
        read_model(save(tmp_path / "a.step", made.step(CUBE).replace("CLOSED_SHELL", "((")))


PRUSA = builds.prusa_files((builds.BOX, "ModelPart"), (builds.PEG, "NegativeVolume"))
SEEDS = {name: write(CUBE) for name, write in WRITERS.items()} | {
    "mixed.ply": made.ply(CUBE.vertices, MIXED, "binary_big_endian"),
    "strips.ply": made.ply(CUBE.vertices, [[0, 1, 2, 3, -1, 4, 6, 5, 7]], "ascii", "tristrips"),
    "polygons.obj": made.lines(CUBE.vertices, "v ") + "f 1/1 2/1 4/1 8/1 7/1 3/1\nf -1 -2 -4 -3\n",
    "xml.3mf": made.model_xml(
        made.mesh_object(2, CUBE.subset([0]))
        + '<object id="1"><components><component objectid="2" transform="1 0 0 0 1 0 0 0 1 0 0 0"/>'
        "</components></object>"
    ),
    "lattice xml.3mf": builds.lattice_xml(
        'v1="0" v2="1" r1="3" cap1="hemisphere"',
        'ballmode="all" ballradius="1" clipping="inside" clippingmesh="1"',
    ),
    "cut xml.3mf": PRUSA[0],
    "prusa config.3mf": PRUSA[1]["Metadata/Slic3r_PE_model.config"],
    "plates config.3mf": builds.plates_files()[1]["Metadata/model_settings.config"]
    .replace("Spares", "")
    .replace('value="2"', 'value="1"'),
    "curved.amf": builds.amf(
        block(0, 0.1).subset([0, 1]),
        normals=True,
        rest='<constellation id="2"><instance objectid="1"><rx>5</rx></instance></constellation>',
    ),
    "nodes.wrl": builds.vrml(
        "DEF A Transform { rotation 0 1 0 1 scale 1 2 3 children [ Shape { geometry Cone { height 2 } } ] } "
        "Switch { whichChoice 0 choice [ USE A ] } PROTO B [ ] { Group { } } ROUTE A.a TO A.b"
    ),
    "first.wrl": "#VRML V1.0 ascii\nSeparator { "
    "MatrixTransform { matrix 1 0 0 0 0 1 0 0 0 0 1 0 1 2 3 1 } "
    "Cube { width 1 } "
    "Coordinate3 { point [ 0 0 0, 1 0 0, 0 1 0 ] } IndexedFaceSet { coordIndex [ 0, 1, 2, -1 ] } }",
    "nodes.glb": made.glb(*made.gltf_parts(CUBE, [{"children": [1], "rotation": [0, 0, 0, 1]}, {"mesh": 0}])),
}


def packaged(name, content):
    if "config" in name:
        model = PRUSA[0] if "prusa" in name else builds.plates_files()[0]
        return made.package(model, {"Metadata/model_settings.config": content})
    return made.package(content, PRUSA[1] if "cut" in name else ()) if "xml" in name else content


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", SEEDS)
def test_fuzzed_files_give_a_sound_mesh_or_a_refusal(tmp_path, name):
    """DEPOWDER_FUZZ sets the number of cases."""
    seed, rng = save(tmp_path / name, SEEDS[name]).read_bytes(), np.random.default_rng(0)
    refused = 0
    for _ in range(int(os.environ.get("DEPOWDER_FUZZ", 300))):
        content = mutated(seed, rng)
        try:
            mesh = read_model(save(tmp_path / name, packaged(name, content))).mesh
        except InputError:
            refused += 1
            continue
        assert np.isfinite(mesh.vertices).all()
        assert 0 <= mesh.faces.min() <= mesh.faces.max() < len(mesh.vertices)
    assert refused
