"""What print services accept: AMF, VRML, STEP in its own units, and archives."""

import gzip
import json
import re
import zipfile

import numpy as np
import pytest
import trimesh

from depowder_addon.core.geometry.mesh import Mesh
from depowder_addon.core.inputs import limits
from depowder_addon.core.inputs.parts import read_contents, read_model
from depowder_addon.core.inputs.parts.step_text import length_unit, refuse_parts_elsewhere
from depowder_addon.core.inputs.preparation import read_part
from depowder_addon.core.runtime.errors import InputError
from depowder_addon.core.settings import Settings
from tests import made_meshes as made
from tests.made_builds import BOX, PEG, amf, tagged, vrml, vrml_faces, vrml_points, vrml_shape, zipped
from tests.made_meshes import CUBE_QUADS, save

STL, AMF, VRML, STEP = made.binary_stl(BOX), amf(BOX), vrml(BOX), made.step(BOX)
GLTF, BUFFER = made.gltf_parts(BOX)
FIRST_VRML = f"#VRML V1.0 ascii\nSeparator {{ Coordinate3 {{ {vrml_points(BOX)} }} IndexedFaceSet {{ %s }} }}"
BOXES = {
    "a.amf": AMF,
    "wide.AMF": AMF.encode("utf-16"),
    "zipped.amf": zipped({"any name": AMF}),
    "modifier.amf": amf(BOX, (PEG, '><metadata type="slic3r.volume_type">ParameterModifier</metadata>')),
    "material 0.amf": amf((BOX, ' materialid="0">')),
    "a.wrl": VRML,
    "tight.wrl": re.sub(r"\.0|(?<=,)\s", "", VRML),
    "quads.vrml": VRML.replace(vrml_faces(BOX.faces), vrml_faces(CUBE_QUADS)),
    "clockwise.wrl": vrml(made.inverted(BOX)).replace("coord ", "ccw FALSE coord "),
    "first.wrl": FIRST_VRML % vrml_faces(BOX.faces),
    "primitive.wrl": vrml(
        "Transform { translation 20 20 10 children Shape { geometry Box { size 40 40 20 } } }"
    ),
    "detail.wrl": vrml(f"LOD {{ range [ 9 ] level [ {vrml_shape(BOX)} {vrml_shape(PEG)} ] }}"),
    "switch.wrl": vrml(
        f"PROTO P [ field SFFloat a 1 ] {{ Group {{ }} }} Switch {{ choice DEF A {vrml_shape(BOX)} }} "
        f"Switch {{ whichChoice 1 choice [ {vrml_shape(PEG)} USE A ] }} ROUTE A.b TO A.c"
    ),
    "packed.wrl": gzip.compress(VRML.encode()),
    "a.wrz": gzip.compress(VRML.encode()),
    "a.stl.gz": gzip.compress(STL),
    "a.zip": zipped({"x/box.STL": STL, "__MACOSX/x/._box.STL": "", "x/": "", "read me.txt": "hello"}),
    "nested.zip": zipped({"a.zip": zipped({"a.amf.gz": gzip.compress(AMF.encode())})}),
    "3mf.zip": made.package(made.model_xml(made.mesh_object(1, BOX))),
    "gltf.zip": zipped({"x/a.gltf": json.dumps(GLTF | {"buffers": [{"uri": "a.bin"}]}), "x/a.bin": BUFFER}),
    "count 0.stl": made.binary_stl(BOX, b"solid", count=0),
    "materials.gltf": made.gltf(GLTF | {"extensionsRequired": ["KHR_materials_unlit"]}, BUFFER),
}


@pytest.mark.parametrize("name", BOXES)
def test_each_gives_the_box(tmp_path, name):
    model = read_model(save(tmp_path / name, BOXES[name]))
    np.testing.assert_allclose(model.mesh.bounds, BOX.bounds)
    assert (model.mesh.area, model.mesh.volume) == pytest.approx((6400, 32000))
    assert bool(model.notes) == name.startswith(("count", "modifier"))


LINKED = "#900=NEXT_ASSEMBLY_USAGE_OCCURRENCE('','','',#1,#2,$);#901=DOCUMENT_FILE('nut.\nstp','',$,#3,'',$);"
REFUSED = {
    "unit.amf": (amf(BOX, unit="ell"), "'ell'"),
    "no z.amf": (AMF.replace("<z>20.0</z>", "", 1), "lacks 'z'"),
    "entity.amf": ('<!DOCTYPE amf [<!ENTITY a "aa">]><amf>&a;</amf>', "entities"),
    "loop.amf": (
        amf(BOX, rest='<constellation id="2"><instance objectid="2"/></constellation>'),
        "contains itself",
    ),
    "inline.wrl": (VRML + 'Inline { url "b.wrl" }', "other files"),
    "extrusion.wrl": (VRML + "Shape { geometry Extrusion { } }", "'Extrusion'"),
    "commas.wrl": (VRML.replace(".0", ",0"), "could mark decimals"),
    "copies.wrl": (
        vrml("DEF A Group { }" + "DEF A Group { children [ USE A USE A USE A ] }" * 30),
        "too many objects",
    ),
    "two.zip": (zipped({"a.stl": STL, "b.amf": AMF}), "2 parts: a.stl, b.amf"),
    "none.zip": (zipped({"a.pdf": ""}), "holds only a.pdf"),
    "damaged.zip": (zipped({"a.stl": STL[:-9]}), "a.stl in damaged.zip"),
    "flipped.zip": (zipped({"a.stl": STL}, zipfile.ZIP_STORED).replace(b" B", b" C", 1), "CRC"),
    "bzip2.zip": (zipped({"a.stl": STL}, zipfile.ZIP_BZIP2), "another method"),
    "cut.stl.gz": (gzip.compress(STL)[:-9], "cut short"),
    "bomb.stl.gz": (gzip.compress(bytes(3_000_000)), "unpacks to more than"),
    "bomb.zip": (zipped({"a.stl": bytes(3_000_000)}), "unpacks to more than"),
    "deep.gz.gz.gz.gz": (gzip.compress(gzip.compress(gzip.compress(gzip.compress(STL)))), "nested"),
    "unknown.gltf": (made.gltf(GLTF | {"extensionsRequired": ["EXT_mesh_x"]}, BUFFER), "EXT_mesh_x"),
    "assembly.step": (STEP.replace("DATA;", "DATA;" + LINKED), "parts are in other files (nut.stp)"),
}


@pytest.mark.parametrize("name", REFUSED)
def test_the_cause_is_named(tmp_path, monkeypatch, name):
    monkeypatch.setattr(limits, "ALWAYS_UNPACKED_BYTES", 1_000_000)
    monkeypatch.setattr("depowder_addon.core.inputs.parts.vrml.MOST_PLACEMENTS", 1000)
    content, cause = REFUSED[name]
    with pytest.raises(InputError, match=re.escape(cause)):
        read_model(save(tmp_path / name, content))


def test_one_damaged_file_in_an_archive_fails_alone(tmp_path):
    contents = read_contents(
        save(tmp_path / "a.zip", zipped({"a.stl": STL, "b.amf": AMF, "c.obj": "", "d.pdf": ""}))
    )
    assert [model.name for model in contents.models] == ["a", "b"]
    assert [name for name, _ in contents.failed + contents.omitted] == ["c", "d.pdf"]


@pytest.mark.parametrize(
    ("writer", "turn"), [("", 90), ('<metadata type="cad">Slic3r 2</metadata>', np.pi / 2)]
)
def test_amf_constellations_turn_and_then_shift(tmp_path, writer, turn):
    inner = f'<instance objectid="1">{tagged("deltax rx rz", (100, turn, turn))}</instance>'
    outer = f'<instance objectid="2">{tagged("deltaz", [5])}</instance>'
    rest = (
        f'{writer}<constellation id="2">{inner}</constellation><constellation id="3">{outer}</constellation>'
    )
    model = read_model(save(tmp_path / "a.amf", amf(made.block(0, (1, 2, 3)), unit="inch", rest=rest)))
    np.testing.assert_allclose(model.mesh.bounds, [[100, 0, 5], [103, 1, 7]], atol=1e-12)
    assert model.units == "in"


def test_amfs_void_is_cut_away(tmp_path):
    assert read_model(
        save(tmp_path / "a.amf", amf(BOX, (PEG, ' materialid="0">')))
    ).mesh.area == pytest.approx(7000)


def test_amfs_curved_triangles_make_a_ball_of_an_icosahedron(tmp_path):
    flat = trimesh.creation.icosahedron()
    part = read_part(
        save(tmp_path / "a.amf", amf(Mesh(flat.vertices * 20, flat.faces), normals=True)), Settings()
    )
    radii = np.linalg.norm(part.mesh.vertices - part.mesh.bounds.mean(axis=0), axis=1)
    np.testing.assert_allclose(radii, 0.02, rtol=0.05)  # the flat faces are 21 % short
    assert (part.mesh.neighbours >= 0).all() and len(part.notes) == 1


def test_vrml_transforms_in_both_versions(tmp_path):
    move = "translation 1 2 3 rotation 0 0 2 1.5707963267949 center 10 0 0"
    move += " scaleOrientation 1 0 0 1.5707963267949"
    second = vrml(f"Transform {{ {move} scale 1 2 1 children [ {vrml_shape(BOX)} ] }}")
    first = (FIRST_VRML % vrml_faces(BOX.faces)).replace(
        "Coordinate3",
        f"Separator {{ Scale {{ scaleFactor 9 9 9 }} }} Transform {{ {move} scaleFactor 1 2 1 }} Coordinate3",
    )
    for text in first, second:
        mesh = read_model(save(tmp_path / "a.wrl", text)).mesh
        np.testing.assert_allclose(mesh.bounds, [[-29, -8, 3], [11, 32, 43]], atol=1e-9)


@pytest.mark.parametrize(
    ("node", "volume"),
    [("Sphere { radius 3 }", 36), ("Cylinder { radius 2 height 5 }", 20), ("Cone { bottomRadius 3 }", 6)],
)
def test_vrml_primitives(tmp_path, node, volume):
    mesh = read_model(save(tmp_path / "a.wrl", vrml(f"Shape {{ geometry {node} }}"))).mesh
    assert mesh.volume == pytest.approx(np.pi * volume, rel=0.005)


INCHES = STEP.replace(
    "=(LENGTH_UNIT()",
    "=(CONVERSION_BASED_UNIT('INCH',#900) LENGTH_UNIT() NAMED_UNIT(#902));\n"
    "#900=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#901);\n"
    "#902=DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);\n#901=(LENGTH_UNIT()",
)


@pytest.mark.parametrize(
    ("text", "units", "metres"),
    [(STEP, "mm", 0.04), (INCHES, "auto", 1.016), (INCHES, "mm", 0.04)],
    ids=["mm", "inches", "overridden"],
)
def test_step_is_in_its_own_units(tmp_path, text, units, metres):
    pytest.importorskip("cascadio", reason="the step extra is not installed")
    part = read_part(save(tmp_path / "a.step", text), Settings.of({"part.units": units}), max_edge=1)
    assert np.ptp(part.mesh.bounds, axis=0).max() == pytest.approx(metres)
    assert bool(part.notes) == (text is INCHES and units == "mm")


def test_a_step_part_may_name_its_drawing():
    refuse_parts_elsewhere((STEP + LINKED.replace("nut.\nstp", "drawing.pdf")).encode())
    assert length_unit(made.step(BOX, "$").encode()) == "m"


@pytest.mark.filterwarnings("error")
def test_fuzzed_step_text_gives_a_unit_or_a_refusal():
    rng = np.random.default_rng(0)
    seed = (INCHES[INCHES.index("=(CONVERSION") - 3 :] + LINKED.replace("\n", "")).encode()
    outcomes = set()
    for _ in range(300):
        outcomes.add(length_unit(text := made.mutated(seed, rng)))
        try:
            refuse_parts_elsewhere(text)
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"in", "mm", None, "refused"}
