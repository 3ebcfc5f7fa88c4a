import math
import os
import re
from pathlib import Path

import numpy as np
import pytest

from depowder_addon.core.inputs.settings_file import (
    parse_settings,
    read_settings,
    settings_text,
    write_settings,
)
from depowder_addon.core.inputs.units import FACTORS, parse_quantity
from depowder_addon.core.runtime.errors import InputError
from depowder_addon.core.settings import STRATEGIES, Settings
from tests.made_meshes import mutated

SAMPLE = Path(__file__).with_name("settings-version-1.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_the_stored_sample(tmp_path, encoding):
    text = "# réglages\n" + SAMPLE.read_text().replace(" deg", "°").replace("0 mm", "0\u00a0mm")
    (tmp_path / "a.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert read_settings(tmp_path / "a.toml") == {
        "seed": 3,
        "robot": False,
        "part.units": "in",
        "part.position": (0.3, 0.1, 0.08),
        "part.turn": math.pi / 2,
        "cell.obstacles": (str(tmp_path / "fixtures/vice.stl"),),
        "jet.standoff": 0.04,
    }


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("9 mm", "m", 0.009),
        (" 0,5CM ", "m", 0.005),
        ('2"', "m", 0.0508),
        ("1e3 Microns", "m", 0.001),
        ("−.5 metres", "m", -0.5),
        ("0.05", "m", 0.05),
        ("180 degrees", "rad", math.pi),
        ("600 mm / min", "m/s", 0.01),
        ("180 deg/s^2", "rad/s²", math.pi),
        ("5 ms", "s", 0.005),
        ("3 cm2", "m²", 0.0003),
        ("2 N/mm", "N/m", 2000),
        ("50 %", "", 0.5),
    ],
)
def test_quantities(text, unit, value):
    assert parse_quantity(text, unit) == value


def test_every_unit_of_a_setting_can_be_typed():
    for unit in {declaration.unit for _, declaration in Settings().declared()}:
        for symbol, size in FACTORS.get(unit, {unit: 1}).items():
            assert parse_quantity(f"2 {symbol}", unit) == pytest.approx(2 * size)


def test_case_and_hyphens_do_not_matter(tmp_path):
    text = 'Seed = 7.0\nrobot = "No"\n[Part]\nUnits = "Inches"\n[CELL]\nholder-width = "1 cm"\narm = "UR5e"'
    expected = {"seed": 7, "robot": False, "part.units": "in", "cell.holder_width": 0.01, "cell.arm": "ur5e"}
    assert parse_settings(text, tmp_path) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[jet]\nstandof = 0.05", "Did you mean 'jet.standoff'"),
        ("standoff = 0.05", "Did you mean 'jet.standoff'"),
        ("[jet]\nstandoff = 0.05\nseed = 1", "Did you mean 'seed'"),
        ("jet.standoff = 50", 'did you mean "50 mm"?'),
        ("jet.max_incidence = 45", 'did you mean "45 deg"?'),
        ('cell.clearance = "1 m"', "nearest valid value is 100 mm"),
        ('jet.standoff = "5 s"', "wrong kind of unit"),
        ('jet.standoff = "1,500 mm"', "could mean 1.500 or 1500"),
        ("jet.standoff = nan", "finite"),
        ("jet.standoff = 50 mm", "in quotes"),
        ("jet.standoff = 0,05", "decimal point"),
        ("jet.standoff = .05", "digit on each side"),
        ("seed: 3", "equals sign"),
        ("robot = False", "lower case"),
        ("strategy = “sweep”", "straight quotes"),
        ('strategy = "swep"', "Did you mean 'sweep'"),
        ('nozzle.mesh = "C:\\Users\\a.stl"', "forward slashes"),
        ('nozzle.mesh = "tools\\nozzle.stl"', "forward slashes"),
        ('cell.arm = "ur3"', "ur3e"),
        ("part.position = [0.1, 0.2]", "3 numbers"),
        ("seed = 1\nSeed = 2", "twice"),
        ("seed = 1\nseed = 2", "once"),
        ("seed = 1" + "0" * 400, "too large"),
        ("seed = " + "[" * 5000, "nested"),
        ("version = 3", "Update Depowder"),
    ],
    ids=lambda value: value[:30],
)
def test_a_slip_is_named_with_its_cure(tmp_path, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        parse_settings(text, tmp_path)


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_written_settings_come_back_exactly(tmp_path, strategy):
    rng = np.random.default_rng(0)
    values = {"strategy": strategy, "cell.obstacles": (str(tmp_path / 'é "a".stl'),), "jet.standoff": 0.043}
    values |= {"part.position": tuple(rng.random(3)), "part.turn": math.radians(35), "robot": False}
    write_settings(tmp_path / "a.toml", Settings.of(values))
    assert Settings.of(read_settings(tmp_path / "a.toml")) == Settings.of(values)
    assert 'standoff = "43 mm"' in (tmp_path / "a.toml").read_text(encoding="utf-8")


def test_every_commented_default_is_valid(tmp_path):
    text = re.sub(r"(?m)^# (\w+ = )", r"\1", settings_text(Settings()))
    assert parse_settings(text, tmp_path) == Settings().values()


def test_fuzzed_files_give_settings_or_a_refusal(tmp_path):
    rng, refused = np.random.default_rng(0), 0
    for _ in range(int(os.environ.get("DEPOWDER_FUZZ", 300))):
        (tmp_path / "a.toml").write_bytes(mutated(SAMPLE.read_bytes(), rng))
        try:
            Settings.of(read_settings(tmp_path / "a.toml"))
        except InputError:
            refused += 1
    assert refused


def test_from_python_a_file_may_be_a_path_and_a_table_is_named_as_one():
    settings = Settings.of({"cell.arm": Path("arm.urdf"), "cell.obstacles": [Path("wall.stl")]})
    assert (settings.cell.arm, settings.cell.obstacles) == ("arm.urdf", ("wall.stl",))
    with pytest.raises(InputError, match=r"is a table.*jet\.spot_radius"):
        Settings.of({"jet": {"standoff": 0.06}})


def test_a_sweep_is_followed_exactly_in_version_1_only(tmp_path):
    sample = SAMPLE.with_name("settings-version-2.toml")
    values = {"strategy": "sweep", "cell.carries": "part", "cell.linear_speed": 0.5}
    assert read_settings(sample) == values | {"jet.footprint": "bell", "jet.valve_delay": 0.4}
    for version in ("version = 1", ""):
        (tmp_path / "old.toml").write_text(f'{version}\nstrategy = "sweep"\n')
        assert read_settings(tmp_path / "old.toml") == {"strategy": "sweep", "sweep.exact": True}
