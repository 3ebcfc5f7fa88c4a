from dataclasses import replace

import numpy as np
import pytest
import shapely

from benchmarks.routing import EXAMPLE, random_layout
from depowder_addon.core.routing.cable import whole
from depowder_addon.core.routing.layout import Board, Fixture, Layout, Tunnel, rectangle
from depowder_addon.core.routing.layout_file import read_layout
from depowder_addon.core.routing.outlines import blocked_area
from depowder_addon.core.routing.reasons import least_length
from depowder_addon.core.routing.search import find_moves
from depowder_addon.core.routing.task import prepare_task
from depowder_addon.core.runtime.errors import InputError, PlanningError
from depowder_addon.core.settings import Settings

BOARD = read_layout(EXAMPLE).board


def mm(*points):
    return np.array([complex(*point) for point in points]) / 1e3


def replayed(layout, **settings):
    """Make the moves afresh, and check that the gripper has room and that the goal is reached."""
    task = prepare_task(layout, Settings.of({f"routing.{key}": value for key, value in settings.items()}))
    cable, moves = task.start, find_moves(task)
    for made in moves:
        for point in (cable.at(made.move.arc), made.move.place, made.release):
            assert blocked_area(layout.board).distance(shapely.Point(point.real, point.imag)) > 0.007 + 0.002
        cable = task.goal.encode(whole(*task.model.sides_after(cable, made.move)))
    wanted = task.goal.encode(layout.wanted).sequence.tolist()
    assert cable.sequence.tolist() in (wanted, wanted[::-1])
    assert cable.length == pytest.approx(task.start.length, abs=1e-5)
    return moves


@pytest.mark.parametrize("seed", range(8))
def test_random_cables_reach_their_goals(seed):
    assert 1 <= len(replayed(random_layout(seed), remove_slack=bool(seed % 2))) <= 9


def test_the_seed_fixes_the_moves():
    first, second = ([made.move for made in replayed(read_layout(EXAMPLE))] for _ in range(2))
    assert first == second and any(move.feed for move in first)


def test_both_tunnels_are_threaded():
    wanted = mm((140, 100), (240, 100), (260, 200), (230, 290), (120, 290))
    present = mm((20, 120), (20, 270), (150, 260), (270, 250), (275, 150))
    assert sum(bool(made.move.feed) for made in replayed(Layout("two", BOARD, present, wanted, 0.006))) == 2


def test_an_anchored_end_stays_where_it_is():
    layout = Layout(
        "hose", BOARD, mm((10, 190), (60, 240), (250, 240)), mm((250, 150), (60, 140), (10, 190)), 0.006, True
    )
    assert all(abs(made.after.points[0] - layout.present[0]) < 0.002 for made in replayed(layout))


def test_slack_alone_needs_no_move_once_it_is_removed():
    wanted = mm((70, 130), (80, 125))
    layout = Layout(
        "slack", BOARD, mm((70, 130), (150, 140), (80, 125)), np.append(wanted, 0.085 + 0.15j), 0.006
    )
    assert not replayed(layout, remove_slack=True)
    assert replayed(layout)


def test_the_least_length_is_that_of_the_taut_route():
    board = Board(0.4 + 0.4j, (Fixture("wall", rectangle(0.2 + 0.1j, 0.02 + 0.4j)),))
    wanted = mm((-50, 300), (200, 350), (450, 300))
    assert least_length(prepare_task(Layout("", board, wanted, wanted, 0.006), Settings())) == pytest.approx(
        0.4, abs=1e-3
    )


POCKET = tuple(
    Fixture("wall", rectangle(0.2 + 0.2j + 0.05 * 1j**k, 0.01 + 0.11j, k * np.pi / 2)) for k in range(4)
)
LONG_TUNNEL = (Tunnel("duct", 0.1 + 0.2j, 0.25 + 0.2j, 0.012),)
ASIDE = mm((20, 20), (360, 20))


@pytest.mark.parametrize(
    ("board", "present", "wanted", "reason"),
    [
        (BOARD, mm((100, 20), (200, 20)), mm((10, 130), (370, 130)), "too short: it is 100 mm"),
        (Board(0.4 + 0.4j, POCKET), ASIDE, mm((180, 200), (220, 200)), "wall the wanted route off"),
        (Board(0.4 + 0.4j, (), LONG_TUNNEL), ASIDE, mm((50, 200), (300, 200)), "can't be fed through 'duct'"),
        (BOARD, ASIDE - 1j, mm((100, 130), (250, 130)), "can't get at the cable"),
    ],
)
def test_it_stops_with_a_reason(board, present, wanted, reason):
    with pytest.raises(PlanningError, match=reason):
        find_moves(prepare_task(Layout("", board, present, wanted, 0.006), Settings()))


def test_it_gives_up_at_the_limit_on_moves():
    with pytest.raises(PlanningError, match="No moves were found"):
        replayed(read_layout(EXAMPLE), max_moves=1)


def on_board(**changes):
    return {"board": replace(BOARD, **changes)}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"present": mm((10, 60), (150, 60))},
            r"present route passes through 'valve block' at \(\d+, 60\) mm",
        ),
        ({"wanted": mm((200, 60), (200, 140))}, "wanted route passes through the wall of 'front clamp'"),
        ({"wanted": mm((120, 100), (200, 100))}, "ends inside 'front clamp'"),
        ({"present": mm((10, 10))}, "needs from 2"),
        ({"present": mm((10, 10), (10, 10))}, "only 0 mm long"),
        ({"present": np.array([0, np.nan + 0j])}, "Check the units"),
        ({"anchored": True}, "anchored at"),
        ({"diameter": 0.02}, "too small for the cable"),
        (on_board(size=380 + 380j), "Check the units"),
        (on_board(fixtures=(Fixture("bow", mm((0, 0), (9, 9), (9, 0), (0, 9))),)), "'bow' crosses itself"),
        (on_board(fixtures=(Fixture("plug", rectangle(0.22 + 0.1j, 0.01 + 0.01j)),)), "blocked by 'plug'"),
        (on_board(tunnels=(Tunnel("t", 0.1j, 0.02 + 0.12j, 0.01),)), "across the board's edge"),
        (on_board(tunnels=(Tunnel("t", 0.1j, 0.1j, 0.01),)), "no length"),
    ],
)
def test_a_layout_that_makes_no_sense_is_refused(changes, message):
    with pytest.raises(InputError, match=message):
        prepare_task(replace(read_layout(EXAMPLE), **changes), Settings())
