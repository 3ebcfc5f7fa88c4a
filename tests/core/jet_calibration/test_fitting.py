import math

import numpy as np
import pytest
from scipy.optimize import brentq

from depowder_addon.core.jet_calibration.fitting import Readings, fit_jet
from depowder_addon.core.jet_calibration.stripes import Stripes, choose_stripes
from depowder_addon.core.jet_calibration.widths_file import blank_table, read_widths, require_blank
from depowder_addon.core.runtime.errors import InputError
from depowder_addon.core.settings import Settings

STRIPES = choose_stripes(Settings.of({"jet.spread": math.radians(4)}).jet)
NUMBERS = np.arange(1, 15)
GUESSED = (0.005 * 2**0.5, math.radians(4), 0.1)


def blasted(radius, spread, exposure):
    """The stripes' widths, by summing the footprint along each pass."""
    along = np.linspace(-0.06, 0.06, 1201)

    def width(distance, speed):
        w = radius + (distance - 0.05) * math.tan(spread)

        def excess(y):
            return ((radius / w) ** 2 * np.exp(-(along**2 + y**2) / w**2)).sum() * 1e-4 / speed - exposure

        return 2 * brentq(excess, 0, 0.1) if excess(0) > 0 else 0.0

    return np.array([width(*stripe) for stripe in zip(*STRIPES, strict=True)])


def fitted(widths, rows=slice(None)):
    rows = np.resize(np.arange(14)[rows], len(widths))
    return fit_jet(Readings(NUMBERS[rows], Stripes(*(column[rows] for column in STRIPES)), widths), 0.05)


def figures(fit):
    return np.array([fit.jet.radius, fit.jet.spread, fit.jet.exposure])


@pytest.mark.parametrize("jet", [GUESSED, (0.006, 0.09, 0.25), (0.009, 0.02, 0.04), (0.005, 0.0, 0.1)])
def test_exact_widths_give_the_jet_back_even_if_some_stripes_do_not_form(jet):
    assert figures(fitted(blasted(*jet))) == pytest.approx(jet, rel=1e-4, abs=1e-5)


@pytest.mark.parametrize("jet", [GUESSED, (0.006, 0.087, 0.14), (0.009, 0.07, 0.07)])
def test_widths_with_half_a_millimetre_of_noise_give_it_within_a_tenth_and_honest_errors(jet):
    widths, rng = np.tile(blasted(*jet), 3), np.random.default_rng(0)
    fits = [fitted(np.maximum(widths + (widths > 0) * rng.normal(0, 0.0005, 42), 0)) for _ in range(12)]
    misses = np.array([figures(fit) - jet for fit in fits])
    assert (np.abs(misses) < 0.1 * np.array(jet)).all()
    assert 0.5 < np.std(misses / [fit.errors for fit in fits]) < 1.6


def test_a_parallel_jet_never_gets_a_spread_below_zero():
    widths = blasted(0.007, 0, 0.1)
    widths[7:] -= 0.0001
    assert fitted(widths).jet.spread == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda w: np.where(NUMBERS == 4, w + 0.006, w), r"Stripe 4 doesn't fit.*others make it 12\.6"),
        (lambda w: np.where(NUMBERS == 9, 0, w), "Stripe 9 doesn't fit"),
        (lambda w: np.r_[w[6::-1], w[:6:-1]], "don't get narrower"),
        (lambda w: np.r_[w[7:], w[:7]], "stripes' order"),
        (lambda w: blasted(0.007, -0.04, 0.1), "narrows with distance"),
        (lambda w: w + 0.003 * (-1) ** NUMBERS, "don't fit a bell-shaped jet"),
        (lambda w: w * (w > 0.02), "too few.*weaker"),
        (lambda w: 0 * w, "too few.*weaker"),
        (lambda w: 0.02 + w / 100 + 0.0004 * (-1) ** NUMBERS * (NUMBERS % 7 > 0), "uncertain|narrower"),
    ],
)
def test_widths_that_no_jet_gives_are_refused_with_the_likely_cause(spoil, message):
    with pytest.raises(InputError, match=message):
        fitted(spoil(blasted(*GUESSED)))


def test_one_row_is_not_enough():
    with pytest.raises(InputError, match="one distance"):
        fitted(blasted(*GUESSED)[:7], slice(7))


@pytest.mark.parametrize(
    "saved",
    [
        b"stripe,distance_mm,speed_mm_s,width_mm,width_mm\n1,31,11.5,18.5,19\n2,69,8,,0\n3,69,9,,\n",
        b"\xef\xbb\xbfStripe;distance_mm;speed_mm_s;width_mm;b\r\n1;31;11,5;18,5;19 mm\r\n2;69;8;0\r\n;;\r\n",
        'stripe\tdistance_mm\tspeed_mm_s\twidth_mm\tb\n1\t31\t11.5\t"18,5"\t19\n2\t69\t8\t0'.encode("utf-16"),
    ],
)
def test_the_table_is_read_as_spreadsheets_save_it_and_never_written_over(saved, tmp_path):
    (path := tmp_path / "widths.csv").write_bytes(saved)
    readings = read_widths(path)
    assert readings.numbers.tolist() == [1, 1, 2] and readings.widths == pytest.approx([0.0185, 0.019, 0])
    assert np.array(readings.stripes) * 1e3 == pytest.approx(np.array([[31, 31, 69], [11.5, 11.5, 8]]))
    with pytest.raises(InputError, match="holds measured widths"):
        require_blank(path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "headings"),
        ("\0\x01solid", "headings"),
        (blank_table(STRIPES), "no widths yet"),
        *(
            (blank_table(STRIPES) + f"15,31,9,{cell}", "line 16.*number")
            for cell in ("wide", "-1", "nan", "1e999")
        ),
        (blank_table(STRIPES) + "15,31,9,1,5,1,6,1,7", "decimal point"),
        (blank_table(STRIPES) + "15,31,0,12", "above zero"),
        (blank_table(STRIPES) + "15", "above zero"),
    ],
    ids=range(10),
)
def test_a_bad_table_is_refused(text, message, tmp_path):
    (path := tmp_path / "widths.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_widths(path)
