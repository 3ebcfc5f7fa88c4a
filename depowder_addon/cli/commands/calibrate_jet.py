"""`depowder calibrate-jet`"""

import argparse
from pathlib import Path

from ...core.runtime.errors import InputError
from ...core.settings import Settings
from ..setting_flags import add_setting_flags, chosen_settings

_SETTINGS_FILE = "jet.toml"


def add_parser(commands: argparse._SubParsersAction) -> None:
    parser = commands.add_parser(
        "calibrate-jet",
        help="Find the jet's radius, spread and exposure",
        description="Plan a verified program that blasts stripes across a caked coupon. Print the coupon, "
        "send the plan, enter the widths in widths.csv, and run this again with --widths to fit the jet.",
    )
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("out/jet"),
        metavar="DIR",
        help=f"The folder for the plan, or for the fitted {_SETTINGS_FILE} (default: %(default)s)",
    )
    parser.add_argument("--widths", type=Path, metavar="FILE.csv", help="Fit the jet to this filled-in table")
    add_setting_flags(parser, only=["--holder"])
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    if options.widths is None:
        _plan(options)
    else:
        _fit(options.widths, chosen_settings(options), options.out / _SETTINGS_FILE)


def _plan(options: argparse.Namespace) -> None:
    from ...core.jet_calibration.widths_file import FILE_NAME, blank_table, require_blank
    from ...core.model.plan import Plan
    from ...core.runtime.atomic import write_atomically
    from ...core.runtime.progress import Progress
    from ..planning import clear_results, results_into

    table = options.out / FILE_NAME

    def make(progress: Progress) -> Plan:
        from ...core.jet_calibration.program import plan_stripes

        plan, coupon = plan_stripes(settings, progress)
        write_atomically(table, blank_table(coupon.stripes))
        return plan

    require_blank(table)
    clear_results(options.out)
    settings = chosen_settings(options)
    results_into(options.out, make, False, "Laying out the stripes", settings.values())
    print(f"  {table}")
    print(f"Send the plan, fill in the widths, and run this again with --widths {table}")


def _fit(table: Path, settings: Settings, out: Path) -> None:
    from ...core.inputs.settings_file import write_settings
    from ...core.jet_calibration.fitting import fit_jet
    from ...core.jet_calibration.widths_file import read_widths
    from ...core.jet_calibration.wording import describe_fit

    readings = read_widths(table)
    fit = fit_jet(readings, settings.jet.standoff)
    print(describe_fit(readings, fit))
    try:
        fitted = settings.changed(fit.jet.as_settings())
    except InputError as error:
        raise InputError(f"No plan can use this jet, so check the widths and their units. {error}") from error
    write_settings(out, fitted)
    print(f"\nPlan with --settings {out}")
