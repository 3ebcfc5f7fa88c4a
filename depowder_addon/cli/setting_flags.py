"""The flags that choose settings, for every command that plans."""

import argparse
from collections.abc import Collection
from pathlib import Path
from typing import Any

from ..core.settings import PRESETS, Settings

# The settings that are set often enough to have a flag, and what a number is called in the help.
FLAGS = {
    "--units": "part.units",
    "--scale": "part.scale",
    "--up": "part.up",
    "--strategy": "strategy",
    "--place": "placement.mode",
    "--patience": "motion.patience",
    "--holder": "holder.kind",
    "--set-ups": "holder.set_ups",
    "--seed": "seed",
}
_NUMBERS = {float: "K", int: "N"}


def add_setting_flags(parser: argparse.ArgumentParser, only: Collection[str] = ()) -> None:
    """`only` names the flags of a command that needs few."""
    group = parser.add_argument_group(
        "settings", "A flag overrides the settings file, which overrides the preset and the defaults."
    )
    group.add_argument("--preset", choices=tuple(PRESETS), help="Start from a named set of settings")
    group.add_argument("--settings", type=Path, metavar="FILE.toml", help="Read settings from this file")
    declarations = dict(Settings().declared())
    for flag in only or FLAGS:
        key = FLAGS[flag]
        declaration = declarations[key]
        kind, chosen = type(declaration.default), () if declaration.path else declaration.choices
        group.add_argument(
            flag,
            dest=key,
            type=str.lower if chosen else kind,
            choices=chosen or None,
            metavar="|".join([*declaration.choices, "FILE"]) if declaration.path else _NUMBERS.get(kind),
            help=f"{declaration.help} (default: {declaration.default})".replace("%", "%%"),
        )
    if not only:
        group.add_argument(
            "--no-robot", dest="robot", action="store_const", const=False, help="Stop after the tool path"
        )


def chosen_settings(options: argparse.Namespace) -> Settings:
    values: dict[str, Any] = dict(PRESETS.get(options.preset, {}))
    if options.settings is not None:
        from ..core.inputs.settings_file import read_settings

        values |= read_settings(options.settings)
    flags = {key: getattr(options, key, None) for key in (*FLAGS.values(), "robot")}
    return Settings.of(values | {key: value for key, value in flags.items() if value is not None})
