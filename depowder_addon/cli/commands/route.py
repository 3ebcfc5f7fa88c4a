"""`depowder route`"""

import argparse
from pathlib import Path
from typing import Any

from ...core.settings import Settings


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "route",
        help="Route a hose or cable round fixtures",
        description="Find the pick-and-place moves that bring a cable to its wanted route, print them as "
        "steps, and write the arm's verified motion to plan.json and report.html.",
    )
    parser.add_argument("layout", type=Path, metavar="LAYOUT.json", help="The board and the two routes")
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("out/route"),
        metavar="DIR",
        help="The folder for the results (default: %(default)s)",
    )
    parser.add_argument("--blend", action="store_true", help="Also write plan.blend and preview.png")
    group = parser.add_argument_group("settings", "A flag overrides the settings file.")
    group.add_argument("--settings", type=Path, metavar="FILE.toml", help="Read settings from this file")
    declared = dict(Settings().declared())
    group.add_argument("--seed", type=int, metavar="N", help=declared["seed"].help)
    group.add_argument(
        "--remove-slack", action="store_const", const=True, help=declared["routing.remove_slack"].help
    )
    group.add_argument(
        "--no-robot",
        dest="robot",
        action="store_const",
        const=False,
        help="Only find the steps, for a person",
    )
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    from dataclasses import replace

    from ...core.model.plan import Plan
    from ...core.model.sources import record_sources
    from ...core.routing.layout_file import read_layout
    from ...core.runtime.compilation.ahead import ROUTING
    from ...core.runtime.progress import Progress
    from ..planning import clear_results, results_into

    def make(progress: Progress) -> Plan:
        from ...core.routing.planning import plan_route

        settings = _settings(options)
        sources = record_sources(options.layout, settings)
        return replace(plan_route(read_layout(options.layout), settings, (), progress), sources=sources)

    clear_results(options.out)
    results_into(options.out, make, options.blend, "Reading the layout", ROUTING)


def _settings(options: argparse.Namespace) -> Settings:
    from ...core.inputs.settings_file import read_settings

    values: dict[str, Any] = {} if options.settings is None else read_settings(options.settings)
    values.pop("strategy", None)  # polish would bring its own arm, clearance and force
    flags = {"seed": options.seed, "routing.remove_slack": options.remove_slack, "robot": options.robot}
    return Settings.of(values | {key: value for key, value in flags.items() if value is not None})
