import pytest

from depowder_addon.core.inputs.region_controls import format_controls, parse_controls, region_controls
from depowder_addon.core.runtime.errors import InputError
from depowder_addon.core.settings.polish import PolishSettings


def test_entries_as_people_type_them():
    parsed = parse_controls(
        ["3: OFF", " Region 2 : direction=v, Margin Left = 2,5 mm,overlap = 10%", "3: sampling=1cm", ""]
    )
    assert parsed == {
        2: {"direction": "V", "margin_left": 0.0025, "overlap": 0.1},
        3: {"off": True, "sampling": 0.01},
    }
    assert parse_controls(format_controls(parsed)) == parsed


def test_a_region_follows_the_shared_settings_in_all_else():
    chosen = region_controls(PolishSettings(overlap=0.2, regions=("1: off", "2: direction = V")), 3)
    assert chosen[1] is None
    assert [(chosen[k].direction, chosen[k].overlap) for k in (2, 3)] == [("V", 0.2), ("H", 0.2)]


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        ("off", "region's number"),
        ("0: off", "region's number"),
        ("1: feed = 1", "not off, or one of"),
        ("1: overlap = 5", "outside"),
        ("1: direction = X", "can't be"),
        ("1: margin_end = 5 kg", "wrong kind of unit"),
        ("4: off", "only 3"),
    ],
)
def test_a_bad_entry_is_named(entry, cause):
    with pytest.raises(InputError, match=cause):
        region_controls(PolishSettings(regions=(entry,)), 3)
