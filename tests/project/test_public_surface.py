"""What users may rely on, one fact to a line of public-surface.txt. Lines are only ever added."""

import argparse
import dataclasses
import inspect
import json
from pathlib import Path

import bpy
import pytest

from depowder_addon import core
from depowder_addon.cli import build_parser
from depowder_addon.core.outputs.plan_file import plan_to_json
from depowder_addon.core.settings import Settings
from tests.blender_session import enabled
from tests.made_plans import made_plan

PINNED = Path(__file__).with_name("public-surface.txt")


def commands():
    (group,) = (
        action for action in build_parser()._actions if isinstance(action, argparse._SubParsersAction)
    )
    for name, parser in group.choices.items():
        for action in parser._actions:
            if "--help" not in action.option_strings:
                word = f"{name} {(action.option_strings or [action.metavar])[-1]}"
                yield word + (" (required)" if action.required else "")
                yield from (f"{word} {choice}" for choice in action.choices or ())


def names():
    for name in core.__all__:
        value = getattr(core, name)
        if inspect.isfunction(value):
            for place, parameter in enumerate(inspect.signature(value).parameters.values(), 1):
                optional = " (optional)" if parameter.default is not parameter.empty else ""
                yield f"{name} argument {place}: {parameter.name}{optional}"
        elif dataclasses.is_dataclass(value):
            members = [field.name for field in dataclasses.fields(value)]
            members += [member for member in vars(value) if not member.startswith("_")]
            yield from (f"{name}.{member}" for member in members)
        else:
            yield f"{name} is a {value.__base__.__name__}"


def settings():
    for key, declaration in Settings().declared():
        yield f"{key}: {type(declaration.default).__name__} {declaration.unit}".strip()
        yield from (f"{key} = {choice}" for choice in declaration.choices)


def plan_keys(value=None, path=""):
    value = value if path else json.loads(plan_to_json(made_plan())) | {"settings": None}
    if isinstance(value, list):
        for item in value:
            yield from plan_keys(item, f"{path}[]")
    elif isinstance(value, dict) and "dtype" not in value and not path.endswith("figures"):
        for key, item in value.items():
            yield from plan_keys(item, f"{path}.{key}".lstrip("."))
    else:
        yield path.replace("[][]", "[]").rstrip("[]")


def properties(group, path, stored):
    for item in group.properties:
        if item.is_runtime and not item.identifier.startswith("filter_"):
            name, inner = f"{path}.{item.identifier}", getattr(item, "fixed_type", None)
            yield f"{name}: {item.type.lower()}"
            if inner is not None and isinstance(inner, bpy.types.PropertyGroup):
                yield from properties(inner, name, stored)
            for choice in getattr(item, "enum_items", ()):
                # A .blend holds a choice's number, not its name.
                yield f"{name} = {choice.identifier}" + (f" ({choice.value})" if stored else "")


def operators():
    with enabled():
        for name in dir(bpy.ops.depowder):
            yield name
            yield from properties(getattr(bpy.ops.depowder, name).get_rna_type(), name, stored=False)


def blend_keys():
    with enabled():
        yield from properties(bpy.context.scene.depowder.bl_rna, "scene.depowder", stored=True)


SURFACES = commands, names, settings, plan_keys, operators, blend_keys


@pytest.mark.parametrize("surface", SURFACES)
def test_the_public_surface_is_pinned(surface):
    lines = (line.partition(" ") for line in PINNED.read_text("utf-8").splitlines())
    pinned, present = {fact for kind, _, fact in lines if kind == surface.__name__}, set(surface())
    now_optional = {f"{fact} (required)" for fact in present}  # whoever gives it is served as before
    assert not pinned - present - now_optional, "these were released, so they must keep working"
    assert not present - pinned, f"these are new: add them to {PINNED.name}"


def test_the_figures_of_a_plan_keep_their_names(real_plan):
    assert real_plan.findings.figures.keys() >= {
        "cleaned_pct",
        "corrected",
        "coverage_path_m",
        "covered_pct",
        "cycle_time_s",
        "jet_time_s",
        "least_clearance_m",
        "overlap_pct",
        "unreachable",
        "viewpoint_ratio",
        "viewpoints",
    }
