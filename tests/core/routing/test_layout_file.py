import json
import re
from pathlib import Path

import pytest

from depowder_addon.core.routing.checks import check_layout
from depowder_addon.core.routing.layout_file import read_layout
from depowder_addon.core.routing.outlines import polygon
from depowder_addon.core.runtime.errors import InputError

SAMPLE = Path(__file__).with_name("layout-version-1.json")
TEXT = SAMPLE.read_text("utf-8")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_version_1_is_read(tmp_path, encoding):
    (path := tmp_path / "a.json").write_text(TEXT, encoding, newline="\r\n")
    layout = read_layout(path)
    check_layout(layout)
    board, (block, post, wedge), (tunnel,) = layout.board, layout.board.fixtures, layout.board.tunnels
    assert board.in_base(layout.wanted[-1:])[0] == pytest.approx([0.05, 0.105, 0.01])
    assert (block.name, post.name, block.height, wedge.height) == ("Träger", "fixture 2", 0.025, 0.015)
    assert polygon(block.outline).bounds == pytest.approx((0.04, 0.03, 0.06, 0.07))
    assert polygon(post.outline).bounds == pytest.approx((0.09, 0.14, 0.11, 0.16))
    assert (tunnel.start, tunnel.width, layout.diameter) == pytest.approx((0.15 + 0.1j, 0.012, 0.008))
    assert layout.anchored


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (TEXT, "", "not valid JSON"),
        (TEXT, "[1]", "the layout must be an object"),
        (TEXT, "[" * 100_000, "nested too deeply"),
        ('"cm",', '"cm"', "line 4"),
        ('"version": 1,', '"version": 2, "new": 1,', "Update Depowder"),
        ('"units": "cm",', "", "units is missing"),
        ('"cm"', '"yards"', "units must be one of"),
        ('"cm",', '"cm", "units": "m",', "stands twice"),
        ('"tunnels"', '"tunels"', "Did you mean 'tunnels'"),
        ('"tunnels"', '"remarks"', "Use only version, units"),
        ("[30, 20]", "[30, -20]", "board.size must be two positive numbers"),
        ("[12, 1]", "[12, NaN]", "cable.present[2] must be numbers in the form [x, y]"),
        ("[12, 1]", "[12, true]", "cable.present[2]"),
        ('"width": 1.2', '"width": "1,2"', "tunnels[0].width must be a positive number"),
        ('"diameter": 2', '"diameter": 2, "size": [1, 1]', "fixtures[1] has no clear shape"),
    ],
    ids=lambda text: text[:20],
)
def test_a_malformed_layout_gets_a_clear_error(tmp_path, old, new, message):
    (path := tmp_path / "bad.json").write_text(TEXT.replace(old, new), "utf-8")
    with pytest.raises(InputError, match=f"bad.json.*{re.escape(message)}"):
        read_layout(path)


def slots(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from slots(value[key])


@pytest.mark.filterwarnings("error")
def test_no_wrong_value_anywhere_gets_past_as_another_error(tmp_path):
    content, path, refused = json.loads(TEXT), tmp_path / "a.json", 0
    for owner, key in list(slots(content)):
        kept = owner[key]
        for owner[key] in (None, "x", [], {}, 0, -1, 1e308, 1e-308, [[0, 0]] * 3):
            path.write_text(json.dumps(content))
            try:
                check_layout(read_layout(path))
            except InputError:
                refused += 1
        owner[key] = kept
    assert refused > 450
