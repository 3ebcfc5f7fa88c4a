import json
import math
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from depowder_addon.core.geometry.mesh import PACKED
from depowder_addon.core.model.findings import Findings
from depowder_addon.core.outputs.plan_file import plan_from_json, plan_to_json, read_plan, write_plan
from depowder_addon.core.outputs.plan_file.codec import decode, encode
from depowder_addon.core.outputs.plan_file.digest import content_digest
from depowder_addon.core.outputs.plan_file.packing import pack, unpack
from depowder_addon.core.runtime.arrays import Floats
from depowder_addon.core.runtime.errors import InputError
from depowder_addon.core.settings import Settings
from tests.made_plans import assert_same, made_plan

TEXT = plan_to_json(made_plan())
GONE = object()


def edited(path, value, sealed=True):
    """The plan with one value changed; `sealed` makes the digest fit again, as another program could."""
    document = place = json.loads(TEXT)
    for key in path[:-1]:
        place = place[key]
    if value is GONE:
        del place[path[-1]]
    else:
        place[path[-1]] = value
    if sealed:
        document["digest"] = content_digest({key: item for key, item in document.items() if key != "digest"})
    return json.dumps(document)


def places(value, path=()):
    children = (
        value.items() if isinstance(value, dict) else enumerate(value[:2]) if isinstance(value, list) else ()
    )
    for key, child in children:
        yield (*path, key)
        yield from places(child, (*path, key))


PLACES = [path for path in places(json.loads(TEXT)) if path != ("digest",)]


@pytest.mark.parametrize("robot", [True, False])
def test_a_plan_comes_back_exactly_and_is_written_the_same_again(tmp_path, robot):
    plan = made_plan(robot=robot, name="pièce \udcff")
    write_plan(tmp_path / "plan.json", plan)
    again = read_plan(tmp_path)
    assert_same(plan, again)
    assert plan_to_json(again) == (tmp_path / "plan.json").read_text()


def test_outside_tools_find_plain_lists_at_the_top():
    plan, document = made_plan(), json.loads(TEXT)
    assert document["part"]["matrix"] == plan.part.matrix.tolist()
    assert [item["point"] for item in document["viewpoints"]] == [
        item.point.tolist() for item in plan.toolpath.viewpoints
    ]
    assert document["strokes"][0]["directions"] == plan.toolpath.strokes[0].directions.tolist()
    assert document["trajectory"]["joints"] == plan.trajectory.joints.tolist()
    assert document["trajectory"]["valve"] == plan.trajectory.valve.tolist()
    assert document["settings"]["jet.standoff"] == 0.06
    assert document["figures"] == plan.findings.figures


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    arrays.arrays(
        st.sampled_from(["bool", "uint8", "int32", "int64", "float32", "float64"]),
        arrays.array_shapes(min_side=0, max_side=4),
    )
)
def test_packing_keeps_every_bit(array):
    again = unpack(json.loads(json.dumps(pack(array.T))), "array").T
    assert (again.dtype, again.shape, again.tobytes()) == (array.dtype, array.shape, array.tobytes())


def test_infinite_figures_stay_strict_json():
    text = plan_to_json(replace(made_plan(), outcome=Findings({"least_clearance_m": math.inf})))
    json.loads(text, parse_constant=pytest.fail)
    assert plan_from_json(text).findings.figures["least_clearance_m"] == math.inf


def test_a_new_optional_field_needs_no_code_and_old_files_lack_it():
    @dataclass
    class Grown:
        name: str
        force: Floats | None = field(default=None, metadata=PACKED)
        span: tuple[int, float] = (0, 0.0)

    grown = Grown("pad", np.array([1.0, 2.5]), (3, 0.5))
    assert_same(decode(json.loads(json.dumps(encode(grown, Grown))), Grown, "grown"), grown)
    assert decode({"name": "pad"}, Grown, "grown") == Grown("pad")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_reformatting_is_not_an_edit(encoding):
    def as_javascript_writes(number):
        return int(value) if (value := float(number)).is_integer() else value

    document = json.loads(TEXT, parse_float=as_javascript_writes)
    text = json.dumps(document, indent=4, sort_keys=True).replace("\n", "\r\n")
    assert_same(plan_from_json(text.encode(encoding)), made_plan())


@pytest.mark.parametrize(
    "path, value",
    [
        (("trajectory", "joints", 3, 2), 0.123),
        (("trajectory", "valve", 0), True),
        (("settings", "cell.clearance"), 0.0),
        (("figures", "cleaned_pct"), 100.0),
        (("viewpoints", 2), GONE),
        (("digest",), GONE),
    ],
)
def test_an_edit_is_refused(path, value):
    with pytest.raises(InputError, match="edited or damaged"):
        plan_from_json(edited(path, value, sealed=False))


@pytest.mark.parametrize(
    "content, message",
    [
        (b"", "cut short"),
        (TEXT[:2000].encode(), "cut short"),
        (b"\x80\x81solid", "not a plan"),
        (b"[1, 2]", "not a Depowder plan"),
        (b"[" * 100_000, "damaged"),
        (
            edited(("version",), 3, sealed=False).encode(),
            "version 3, and this Depowder reads up to version 2",
        ),
    ],
    ids=["empty", "truncated", "binary", "other JSON", "nested", "newer"],
)
def test_other_files_are_refused_by_name(tmp_path, content, message):
    (tmp_path / "mine.json").write_bytes(content)
    with pytest.raises(InputError, match=f"mine.json.*{message}"):
        read_plan(tmp_path / "mine.json")


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"Can't read .*plan\.json"):
        read_plan(tmp_path)


@pytest.mark.parametrize(
    "path, value, message",
    [
        (("part", "mesh", "faces"), pack(np.full((12, 3), 8)), "vertex that doesn't exist"),
        (("cell", "holder", "mesh", "faces"), [[0, 1, -1]], "vertex that doesn't exist"),
        (("part", "mesh", "vertices"), pack(np.full((8, 3), np.nan)), "not finite"),
        (("part", "mesh", "vertices", "shape"), [9, 3], "doesn't hold the data"),
        (("part", "mesh", "vertices", "shape"), [2**30, 3], "more than 2 GiB"),
        (("part", "mesh", "vertices", "dtype"), "object", "not a packed array"),
        (("part", "roles"), [0] * 11, "role for each face"),
        (("part", "roles"), [9] * 12, "role for each face"),
        (("trajectory", "valve"), [False] * 10, "valve should have the shape 11"),
        (("trajectory", "joints"), [[0.0] * 5] * 11, "joints should have the shape 11 × 6"),
        (("trajectory", "joints", 1), [0.0], "rows of different lengths"),
        (("trajectory", "time", 1), "0.02", "wrong kind"),
        (("trajectory", "time"), GONE, "time is missing"),
        (("viewpoints", 0, "status"), "fine", "one of direct"),
        (("outcome", "layers", 0, "values"), [0.1] * 13, "one value for each face"),
        (("outcome", "layers", 1, "values"), [2] * 12, "without a label"),
        (("cell", "arm", "links", 6), GONE, "one link more"),
        (("cell",), None, "no arm"),
        (("settings", "jet.standoff"), 50, "jet.standoff"),
        (("settings", "jet.swirl"), 1, "'jet.swirl'.*Update Depowder"),
        (("trajectory", "torque"), [1.0], "trajectory.torque.*Update Depowder"),
    ],
)
def test_unsound_content_is_refused_even_with_a_fitting_digest(path, value, message):
    with pytest.raises(InputError, match=message):
        plan_from_json(edited(path, value))


@settings(derandomize=True, deadline=None, max_examples=200)
@given(
    st.sampled_from(PLACES),
    st.sampled_from([GONE, None, True, -1, 2**63, 1e308, math.nan, "", "x", [], [[]], [None], [1, 2], {}]),
)
def test_any_value_anywhere_gives_a_message_or_a_plan_that_can_be_stored(path, value):
    try:
        plan = plan_from_json(edited(path, value))
    except InputError as error:
        assert str(error).startswith("The plan")
    else:
        assert plan_to_json(plan_from_json(plan_to_json(plan))) == plan_to_json(plan)


def test_a_setting_that_an_older_file_lacks_takes_its_default():
    assert plan_from_json(edited(("settings", "jet.standoff"), GONE)).settings.jet == Settings().jet


def test_the_stored_sample_of_version_1_still_reads():
    plan = read_plan(Path(__file__).with_name("plan-version-1.json"))
    assert plan.part.mesh.area == pytest.approx(6 * 0.04**2)
    assert [viewpoint.status for viewpoint in plan.toolpath.viewpoints] == [
        "direct",
        "corrected",
        "unreachable",
    ]
    assert plan.trajectory.duration == 0.2
    assert plan.settings.jet.standoff == 0.06
    assert plan.findings.figures["cleaned_pct"] == 83.3


def test_version_1_knows_no_rules_of_the_controller_and_version_2_can_carry_the_part():
    old, new = (read_plan(Path(__file__).with_name(f"plan-version-{k}.json")) for k in (1, 2))
    assert (old.cell.arm.max_linear_speed, old.cell.arm.clamp_margin, old.cell.part_frame) == (
        np.inf,
        None,
        0,
    )
    assert (new.cell.arm.max_linear_speed, new.cell.arm.clamp_margin, new.cell.part_frame) == (1.0, 0.002, 6)
    assert new.cell.payload.mass == 0.2 and len(new.cell.walls) == 6 and new.settings.jet.footprint == "bell"
    assert new.set_up.number == 2 and new.prints[0].name == "socket"
