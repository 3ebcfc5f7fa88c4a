"""Seeded routing trials on the example's board: python benchmarks/routing.py [--trials N]"""

import argparse
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from depowder_addon.core.routing.actions import goal_of, routing_step
from depowder_addon.core.routing.layout import Board, Fixture, Layout, Tunnel, octagon, rectangle
from depowder_addon.core.routing.layout_file import read_layout
from depowder_addon.core.routing.outlines import merged, polygon, solid_area
from depowder_addon.core.routing.planning import plan_route
from depowder_addon.core.routing.polylines import Points, coordinates_of
from depowder_addon.core.routing.search import find_moves
from depowder_addon.core.routing.space import divide
from depowder_addon.core.routing.task import Task, prepare_task
from depowder_addon.core.runtime.errors import PlanningError
from depowder_addon.core.settings import Settings

EXAMPLE = Path(__file__).resolve().parents[1] / "examples" / "layout.json"
DIAMETER = 0.006
STEPS = 80  # of a random cable
OVERHANG = 0.04  # how far it may stray from the board


def random_board(rng: np.random.Generator) -> Board:
    """Two tunnels with room before their entrances, and eight fixtures, which may overlap."""
    while True:
        centres = rng.uniform(0.11, 0.27, (2, 2)) @ [1, 1j]
        halves = rng.uniform(0.008, 0.016, 2) * np.exp(1j * rng.uniform(0, np.pi, 2))
        if abs(centres[0] - centres[1]) > 0.14:
            break
    tunnels = [Tunnel(f"tunnel {k}", centres[k] - halves[k], centres[k] + halves[k], 0.014) for k in (0, 1)]
    kept_free, fixtures = merged(tunnel.outline(0.01, beyond=0.09) for tunnel in tunnels), []
    while len(fixtures) < 8:
        centre, size = complex(*rng.uniform(0.02, 0.36, 2)), complex(*rng.uniform(0.012, 0.05, 2))
        is_post = rng.random() < 0.3
        outline = (
            octagon(centre, size.real / 2) if is_post else rectangle(centre, size, rng.uniform(0, np.pi))
        )
        if not kept_free.intersects(polygon(outline)):
            fixtures.append(Fixture(f"fixture {len(fixtures)}", outline, rng.uniform(0.01, 0.03)))
    return Board(0.38 + 0.38j, tuple(fixtures), tuple(tunnels), read_layout(EXAMPLE).board.matrix)


def random_cable(board: Board, length: float, rng: np.random.Generator) -> Points:
    """A smooth random curve that touches nothing. About one in three runs through a tunnel."""
    step, threads = length / STEPS, bool(board.tunnels) and rng.random() < 1 / 3
    solid, roofs = solid_area(board), merged(tunnel.outline() for tunnel in board.tunnels)
    shapely.prepare(solid)
    while True:
        bends = np.convolve(rng.normal(size=STEPS + 14), np.hanning(15), "valid") * 7 * step
        middle, point = int(rng.integers(12, STEPS - 12)), rng.random() * board.size.real
        point, heading = point + 1j * rng.random() * board.size.imag, np.exp(2j * np.pi * rng.random())
        if threads:
            tunnel = board.tunnels[rng.integers(len(board.tunnels))]
            point, heading = (tunnel.start + tunnel.end) / 2, tunnel.axis * rng.choice((-1, 1))
            bends[np.abs(np.arange(STEPS) - middle) * step < abs(tunnel.end - tunnel.start) / 2 + step] = 0
        turns = np.cumsum(bends)
        line = np.r_[0, np.cumsum(step * heading * np.exp(1j * (turns - turns[middle])))]
        line = line - line[middle] + point
        xy = coordinates_of(line)
        if (
            np.all((xy > -OVERHANG) & (xy < coordinates_of(np.array(board.size)) + OVERHANG))
            and not shapely.dwithin(solid, shapely.LineString(xy), DIAMETER / 2)
            and not shapely.intersects_xy(roofs, *xy[[0, -1]].T).any()
        ):
            return line


def random_layout(seed: int, board: Board | None = None) -> Layout:
    """Two routes of one length, which differ by more than slack."""
    rng = np.random.default_rng(seed)
    board, length = board or random_board(rng), rng.uniform(0.3, 0.5)
    present, space = random_cable(board, length, rng), divide(board)
    while True:
        wanted = random_cable(board, length, rng)
        goal = goal_of(space, wanted, remove_slack=True)
        if goal.nearest(goal.encode(present))[0] > 0:
            return Layout(f"trial {seed}", board, present, wanted, DIAMETER)


def undo_and_lay(layout: Layout, settings: Settings, length: float) -> int:
    """The same search by way of a straight cable beside the board."""
    aside = layout.board.size.real / 2 - 0.06j + np.array([-length, length]) / 2
    undone = find_moves(prepare_task(replace(layout, wanted=aside), settings))
    laid = find_moves(prepare_task(replace(layout, present=undone[-1].after.points), settings))
    return len(undone) + len(laid)


def step_time(task: Task, line: Points) -> float:
    """Encode, match in both directions, trace back, and find every action's points."""
    times = []
    for _ in range(5):
        started = time.perf_counter()
        routing_step(task.goal.encode(line), task.goal)
        times.append(time.perf_counter() - started)
    return float(np.median(times))


def run_trials(trials: int, board: Board | None, settings: Settings, baseline: bool) -> dict[str, str]:
    series: dict[str, list[float]] = {
        name: [] for name in ("moves", "whole", "edits", "naive", "step", "search")
    }
    for seed in range(trials):
        task = prepare_task(random_layout(seed, board), settings)
        try:
            started = time.process_time()
            moves = find_moves(task)
            series["search"].append(time.process_time() - started)
            series["moves"].append(len(moves))
            series["edits"].append(len(routing_step(task.start, task.goal).actions))
            series["naive"].append(len(task.start.sequence) + len(task.goal.courses[0].sequence))
            series["step"] += [step_time(task, made.before.points) * 1e3 for made in moves]
            if baseline:
                series["whole"].append(undo_and_lay(task.layout, settings, task.start.length))
        except PlanningError as error:
            print(f"Trial {seed}: {error}")

    def mean_and_most(name: str) -> str:
        return f"{np.mean(series[name]):.2f}, {max(series[name])}" if series[name] else ""

    return {
        "Reached the goal": f"{len(series['moves'])} of {trials}",
        "Moves: mean, largest": mean_and_most("moves"),
        "Moves to undo and lay the whole cable": mean_and_most("whole"),
        "Edits in the first match": mean_and_most("edits"),
        "Edits to undo and lay the whole cable": mean_and_most("naive"),
        "Routing step, ms: median, largest": f"{np.median(series['step']):.3f}, {max(series['step']):.3f}",
        "Search, CPU s: median, largest": f"{np.median(series['search']):.2f}, {max(series['search']):.2f}",
    }


def arm_trials(trials: int, board: Board) -> str:
    """The first trials again, with the arm's reach as a limit and its motion planned and verified."""
    moves, seconds = [], []
    for seed in range(trials):
        try:
            figures = plan_route(random_layout(seed, board), Settings()).findings.figures
            moves.append(figures["moves"])
            seconds.append(figures["cycle_time_s"])
        except PlanningError as error:
            print(f"Trial {seed} with the arm: {error}")
    return (
        f"With the UR3e: {len(moves)} of {trials} verified, with {np.mean(moves):.2f} moves "
        f"and {np.mean(seconds):.1f} s on average."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=200)
    trials, example = parser.parse_args().trials, read_layout(EXAMPLE)
    find_moves(prepare_task(example, Settings()))  # compiles the kernels
    fewer, taut = max(trials // 4, 1), Settings.of({"routing.remove_slack": True})
    columns = {
        "Example board": run_trials(trials, example.board, Settings(), baseline=True),
        "Slack removed": run_trials(fewer, example.board, taut, baseline=False),
        "A new board each trial": run_trials(fewer, None, Settings(), baseline=False),
    }
    print("| | " + " | ".join(columns) + " |\n|" + " --- |" * (len(columns) + 1))
    for row in columns["Example board"]:
        print(f"| {row} | " + " | ".join(column[row] for column in columns.values()) + " |")
    print("\n" + arm_trials(max(trials // 10, 1), example.board))


if __name__ == "__main__":
    main()
