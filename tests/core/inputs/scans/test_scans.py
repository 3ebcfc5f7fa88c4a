import gzip
import importlib.util
import os
import struct

import numpy as np
import pytest

from depowder_addon.core.inputs.scans import holds_scan, read_scan
from depowder_addon.core.inputs.scans.lzf import decompress
from depowder_addon.core.runtime.errors import InputError
from tests.made_builds import zipped
from tests.made_meshes import mutated, save

POINTS = np.array([[1.5, -2.25, 1003.0], [0.125, 4.0, -6.5], [7.0, 8.75, 9.0]])
HEADER = (
    "# .PCD v0.7\nVERSION 0.7\nFIELDS rgb x y hist z\nSIZE 4 4 8 2 4\nTYPE U F F I F\nCOUNT 1 1 1 2 1\n"
    "WIDTH 3\nHEIGHT 1\nVIEWPOINT 1 2 3 1 0 0 0\nPOINTS 3\nDATA {}\n"
)


def read(tmp_path, name, data):
    (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
    return read_scan(tmp_path / name)


def pcd(encoding):
    rows = np.zeros(3, [("rgb", "<u4"), ("x", "<f4"), ("y", "<f8"), ("hist", "<i2", 2), ("z", "<f4")])
    rows["x"], rows["y"], rows["z"] = POINTS.T
    rows["rgb"], rows["hist"] = 0x0A0D0A0D, -7
    fields = b"".join(rows[name].tobytes() for name in rows.dtype.names)
    literals = b"".join(
        bytes([len(fields[k : k + 32]) - 1]) + fields[k : k + 32] for k in range(0, len(fields), 32)
    )
    bodies = {
        "ascii": "".join(f"9 {x} {y} -7 -7 {z}\n" for x, y, z in POINTS).encode(),
        "binary": rows.tobytes(),
        "binary_compressed": struct.pack("<II", len(literals), len(fields)) + literals,
    }
    return HEADER.format(encoding).encode() + bodies[encoding]


@pytest.mark.parametrize("encoding", ["ascii", "binary", "binary_compressed"])
def test_pcd_in_each_encoding(tmp_path, encoding):
    scan = read(tmp_path, "a.PCD", pcd(encoding))
    assert (scan.points == POINTS).all()
    assert (scan.units, scan.viewpoint.tolist()) == ("m", [1, 2, 3])


@pytest.mark.parametrize("encoding", ["ascii", "binary", "binary_compressed"])
def test_a_damaged_pcd_is_read_or_refused(tmp_path, encoding):
    rng, sound, refused = np.random.default_rng(0), pcd(encoding), 0
    for trial in range(300):
        data = bytearray(sound[: rng.integers(len(sound))] if trial % 3 == 0 else sound)
        if trial % 3:
            data[rng.integers(len(data))] = rng.choice([rng.integers(256), *b"0-9 \n"])
        try:
            assert read(tmp_path, "a.pcd", bytes(data)).points.shape[1] == 3
        except InputError as error:
            refused += str(error).startswith("Can't read a.pcd: ")
    assert refused > 100


def test_lzf_copies_that_overlap_their_own_output():
    assert decompress(b"\x02abc" + b"\x20\x02" + b"\xe0\x01\x01", 16) == b"abcabc" + b"bc" * 5
    with pytest.raises(InputError, match="damaged"):
        decompress(b"\x00a\x20\x05", 4)


@pytest.mark.parametrize(
    "text",
    [
        "1.5 -2.25 1003 255 0 0\n0.125 4 -6.5 1 2 3\n7 8.75 9 1 2 3",
        "3\r\n1.5\t-2.25\t1003\r\n\r\n0.125\t4\t-6.5\r\n7\t8.75\t9\r\n",
        "Scan of 3 May, 2 passes, 1 head\n\nX,Y,Z\n1.5,-2.25,1003\n0.125,4,-6.5\n,,\n7,8.75,9\n",
        "//X Y Z\n1.5 -2.25 1.003e3\n# a remark\n.125 +4 -6.5\n7 8.75 9\n",
        "sep=;\nx;y;z\n1,5;-2,25;1.003,0\n0,125;4;−6,5\n7;8,75;9;\n",
        "1,5 -2,25 1003\n0,125 4 -6,5\n7 8,75 9\n",
        "1.5, -2.25, 1003\n0.125, 4, -6.5\n7, 8.75, 9\n",
        '"x","y","z"\n"1,5","-2,25","1003"\n"0,125","4","-6,5"\n"7","8,75","9"\n',
        'id,z,name,x,y\n1,"1,003.0",a,1.5,-2.25\n2,-6.5,b,0.125,4\n3,9,c,7,8.75\n',
        "x y z\n1.5 -2.25 1003\nx y z\n0.125 4 -6.5\n7 8.75 9\n".encode("utf-16"),
    ],
)
def test_columns_as_people_save_them(tmp_path, text):
    assert read(tmp_path, "a.csv", text).points.tolist() == POINTS.tolist()


def test_headings_may_state_units_and_cells_may_be_missing(tmp_path):
    scan = read(tmp_path, "a.csv", "X (m);Y (m);Z [metres]\n#DIV/0!;nan;NA\n1;;3\n5648349,895035;2;3\n")
    assert scan.units == "m"
    np.testing.assert_array_equal(scan.points, [[np.nan] * 3, [1, np.nan, 3], [5648349.895035, 2, 3]])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("x,y\n1,2\n", "no lines of three"),
        ("1 2 3\n4 5\n6 7 8\n", "line 2 has only 2"),
        ("1 2 3\n4 5 six\n", "line 2 has 'six'"),
        ("x,y,z\n1,5,2,5,3,5\n", "both columns and decimals"),
        ("1,234;5,678;9\n", "decimals or thousands"),
        ("1.5;2;3\n1,5;2;3\n", "line 2 has '1,5'"),
        ("x (m),y (m),z (mm)\n1,2,3\n", "different units"),
    ],
)
def test_unsound_columns_are_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, "a.xyz", text)


def test_a_ply_is_a_scan_if_it_has_no_faces(tmp_path):
    head = "ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n"
    faces = "element face {}\nproperty list uchar int vertex_indices\nend_header\n"
    body = "".join(f"{x} {y} {z}\n" for x, y, z in POINTS)
    assert (read(tmp_path, "a.ply", head + faces.format(0) + body).points == POINTS).all()
    (tmp_path / "b.ply").write_text(head + faces.format(1) + body + "3 0 1 2\n")
    assert [holds_scan(tmp_path / name) for name in ("a.ply", "b.ply", "c.stl")] == [True, False, False]


def test_every_real_scan_is_read(real_parts):
    scans = {path.stem: read_scan(path).points for path in real_parts("scans").iterdir()}
    counts = {"bun0": 397, "milk": 13704, "region_growing_tutorial": 108104, "points_agisoft": 100}
    assert {name: len(scans[name]) for name in counts} == counts
    assert (scans["points_agisoft"] == scans["points_cloudcompare"][:100]).all()
    assert 0.15 < np.ptp(scans["milk"], axis=0).max() < 0.3


GRID = np.array([[x, y, (x * y) % 7 / 4] for y in range(12) for x in range(30)], float)
COUNTS = np.arange(len(GRID))


def table(*columns, heading="", gap=","):
    return heading + "".join(gap.join(f"{cell:g}" for cell in row) + "\n" for row in np.column_stack(columns))


HALVES = table(GRID[:200], gap=" "), table(GRID[200:], gap=" ")
LAYOUTS = {
    "counted": table(COUNTS + 1, GRID),
    "counted with gaps": table(np.cumsum(COUNTS % 5 + 1), GRID, COUNTS % 3),
    "counted twice": table(COUNTS % 200, GRID, gap=";"),
    "named": "".join(f"P{k} {line}\n" for k, line in enumerate(table(GRID, gap=" ").splitlines())),
    "x counts along each row": table(GRID, COUNTS % 255),
    "# heads the count": table(COUNTS, GRID, heading="#,X,Y,Z\n"),
    "# heads the count, with spaces": table(COUNTS, GRID, heading="# X Y Z\n", gap=" "),
    "# is a comment": table(GRID, COUNTS % 9, heading="# X Y Z\n", gap=" "),
    "no heading over the count": table(COUNTS, GRID, heading="x y z\n", gap=" "),
    "an empty heading": table(COUNTS, GRID, heading=",x,y,z\n"),
    "two words": table(COUNTS, GRID, COUNTS, heading="Point ID Pos X Pos Y Pos Z Intensity\n", gap=" "),
    "normals first": table(-GRID, GRID, heading="X Normal,Y Normal,Z Normal,X-Coord,Y-Coord,Z-Coord\n"),
    "paraview": table(COUNTS % 2, GRID, heading='"Temp","Points:0","Points:1","Points:2"\n'),
    "surveyed": table(GRID[:, [1, 0, 2]], heading="Northing,Easting,Elevation\n"),
    "heading, then count": "//X Y Z\n360\n" + "".join(HALVES),
    "a count for each scan": f"200\n{HALVES[0]}160\n{HALVES[1]}Total points: 360\n",
    "a count from a spreadsheet": table(GRID, heading="x,y,z\n360,,\n"),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_x_y_and_z_are_found(tmp_path, name):
    np.testing.assert_array_equal(read(tmp_path, "a.csv", LAYOUTS[name]).points, GRID)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (table(COUNTS, GRID[:, :2]), "leaves only two"),
        (table(np.cumsum(COUNTS % 5 + 1), GRID * 4), "could be x or"),
        (table(COUNTS, GRID, COUNTS, heading="Serial of dot X Y Z\n", gap=" "), "x can't be found"),
    ],
    ids=range(3),
)
def test_columns_that_could_mean_two_things_are_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, "a.csv", text)


def test_a_scan_in_an_archive(tmp_path):
    packed = {
        "a.xyz.gz": gzip.compress(HALVES[0].encode()),
        "a.zip": zipped({"a.xyz": HALVES[0], "a.txt": "hi"}),
    }
    for name, data in packed.items():
        np.testing.assert_array_equal(read(tmp_path, name, data).points, GRID[:200])
        assert holds_scan(tmp_path / name)
    assert not holds_scan(save(tmp_path / "b.zip", zipped({"a.stl": "", "a.txt": "hi"})))


def written_las(path, wkt=None):
    laspy = pytest.importorskip("laspy", reason="the scans extra is not installed")
    header = laspy.LasHeader(point_format=6, version="1.4")
    header.scales, header.offsets = [1e-3] * 3, [5, -7, 100]
    header.vlrs += [laspy.vlrs.known.WktCoordinateSystemVlr(wkt)] if wkt else []
    las = laspy.LasData(header)
    las.x, las.y, las.z = np.r_[POINTS, [[9, 9, 9]]].T
    las.withheld = [0, 0, 0, 1]
    las.write(path)
    return path


def written_e57(path):
    """Two scans: one as it is, and one turned half round z and shifted."""
    pye57 = pytest.importorskip("pye57", reason="the scans extra is not installed")
    with pye57.E57(str(path), mode="w") as file:
        for points, turn, shift in (
            (POINTS[:1], (1, 0, 0, 0), 0),
            ((POINTS[1:] - 1) * [-1, -1, 1], (0, 0, 0, 1), 1),
        ):
            fields = {f"cartesian{axis}": values.copy() for axis, values in zip("XYZ", points.T, strict=True)}
            file.write_scan_raw(fields, rotation=np.array(turn, float), translation=np.full(3, float(shift)))
    return path


WRITERS = {"a.las": written_las, "a.laz": written_las, "a.e57": written_e57}


@pytest.mark.parametrize("name", WRITERS)
def test_las_and_e57(tmp_path, name):
    scan = read_scan(WRITERS[name](tmp_path / name))
    np.testing.assert_allclose(scan.points, POINTS, atol=1e-6)
    assert scan.units == "m"


def test_las_in_feet_and_without_the_extra(tmp_path, monkeypatch):
    path = written_las(tmp_path / "a.las", 'PROJCS["a",GEOGCS["b",UNIT["degree",0.017]],UNIT["foot",0.3048]]')
    assert read_scan(path).units == "ft"
    monkeypatch.setattr(importlib.util, "find_spec", lambda _: None)
    with pytest.raises(InputError, match="pip install laspy"):
        read_scan(path)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", [*WRITERS, "a.csv"])
def test_fuzzed_scans_give_points_or_a_refusal(tmp_path, name):
    """DEPOWDER_FUZZ sets the number of cases. LAZ gets fewer, since each starts a process."""
    text = table(COUNTS[:25], GRID[:25], heading="# x y z\n25\n", gap=" ").encode()
    seed = WRITERS[name](tmp_path / name).read_bytes() if name in WRITERS else text
    rng, refused = np.random.default_rng(0), 0
    for _ in range(int(os.environ.get("DEPOWDER_FUZZ", 300)) // (50 if name == "a.laz" else 1)):
        try:
            assert read(tmp_path, name, mutated(seed, rng)).points.shape[1] == 3
        except InputError:
            refused += 1
    assert refused
