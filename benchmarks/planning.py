"""Whole plans, scored by the second checker: python -m benchmarks.planning [TABLE ...] [--only PART ...]

It makes one plan at a time, and prints each row as it ends. It exits with 1 if a plan fails, or is not safe
and runnable.
"""

import argparse
import json
import statistics
import sys
from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

from depowder_addon.cli.setting_flags import add_setting_flags, chosen_settings
from depowder_addon.core import DepowderError, Settings, load_part, plan_set_ups
from depowder_addon.core.outputs.plan_file import plan_to_json

from .checker import score
from .parts import ListedPart, add_folder_flag, listed_parts


@dataclass(frozen=True)
class Table:
    flags: str
    groups: tuple[str, ...]


@dataclass(frozen=True)
class Column:
    title: str
    digits: int
    worst: Callable[[list[float]], float]


TABLES = {
    "shop": Table("--preset shop", ("printed", "bench")),
    "default": Table("", ("printed", "bench")),
    "paper": Table("--preset paper", ("printed", "bench")),
    "jaws": Table("--preset shop --holder jaws --set-ups 2", ("printed",)),
    "sweep": Table("--strategy sweep", ("bench",)),
    "placed": Table("--place auto", ("bench",)),
}
VERDICTS = ("safe", "runnable")
COLUMNS = {
    "cleaned_pct": Column("Cleaned %", 1, min),
    "own_cleaned_pct": Column("Our figure", 1, min),
    "cleaned_of_exposed_pct": Column("Of exposed %", 1, min),
    "cycle_s": Column("Cycle s", 0, max),
    "cycle_vs_floor": Column("× floor", 2, max),
    "wear_p99": Column("Wear", 1, max),
    "reversals_per_s": Column("Reversals /s", 1, max),
    "jet_on_arm_s": Column("Jet on arm s", 1, max),
    "holder_gap_mm": Column("Holder gap mm", 1, max),
}


def settings_of(table: Table) -> Settings:
    parser = argparse.ArgumentParser()
    add_setting_flags(parser)
    return chosen_settings(parser.parse_args(table.flags.split()))


def measure(file: Path, settings: Settings) -> dict:
    plans = plan_set_ups(load_part(file, settings), settings)
    figures = score(file, *(json.loads(plan_to_json(plan)) for plan in plans), shop=settings.cell.enclosed)
    return figures | {"own_cleaned_pct": plans[-1].findings.figures["cleaned_pct"]}


def row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def numbers(figures: dict) -> list[str]:
    return [
        "" if figures[key] is None else f"{figures[key]:.{column.digits}f}" for key, column in COLUMNS.items()
    ]


def summarise(group: str, scores: list[dict]) -> None:
    values = {key: [one[key] for one in scores if one[key] is not None] or [float("nan")] for key in COLUMNS}
    counts = (f"{sum(one[key] for one in scores)} of {len(scores)}" for key in VERDICTS)
    row(f"**Median, {group}**", *counts, *numbers({key: statistics.median(values[key]) for key in COLUMNS}))
    row(f"**Worst, {group}**", "", "", *numbers({key: COLUMNS[key].worst(values[key]) for key in COLUMNS}))


def print_table(table: Table, parts: list[ListedPart], folder: Path) -> bool:
    """Whether every part has a safe and runnable plan."""
    titles = ["Part", *map(str.capitalize, VERDICTS), *(column.title for column in COLUMNS.values())]
    print(f"\n`depowder plan PART {table.flags}".rstrip() + "`\n")
    row(*titles)
    row(*["---"] * len(titles))
    passed = True
    for group, members in groupby(parts, lambda part: part.file.parent.name):
        scores = []
        for part in members:
            try:
                scores.append(figures := measure(part.file_in(folder), settings_of(table)))
            except DepowderError as error:
                row(part.file.stem, f"no plan: {error}")
                passed = False
                continue
            row(part.file.stem, *("yes" if figures[key] else "NO" for key in VERDICTS), *numbers(figures))
            passed &= all(figures[key] for key in VERDICTS)
        if len(scores) > 1:
            summarise(group, scores)
    return passed


def main(arguments: list[str] | None = None) -> int:
    names = ["printed", "bench", *(part.file.stem for part in listed_parts("printed", "bench"))]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"{', '.join(TABLES)} (default: all)")
    parser.add_argument("--only", nargs="+", choices=names, metavar="PART", help=", ".join(names))
    add_folder_flag(parser)
    options = parser.parse_args(arguments)
    if unknown := set(options.tables) - set(TABLES):
        parser.error(f"there is no table {min(unknown)!r}; choose from {', '.join(TABLES)}")
    passed = True
    for table in map(TABLES.get, options.tables or TABLES):
        parts = listed_parts(*table.groups)
        if options.only:
            every = listed_parts("printed", "bench")
            parts = [part for part in every if {part.file.stem, part.file.parent.name} & set(options.only)]
        passed &= print_table(table, parts, options.folder)
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
