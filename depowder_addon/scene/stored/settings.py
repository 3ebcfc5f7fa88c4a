"""The core's settings as Blender properties, made from their declarations."""

import math
import struct
import zlib
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import bpy
from bpy import props
from bpy.types import Context, PropertyGroup, Scene

from ...core.settings import PRESETS, STRATEGIES, Settings, as_version_1_meant
from ...core.settings.declaration import DISPLAY_UNITS, Declaration

FROM_FILE = "FILE"  # the last choice of a setting that may also name a file, in `<name>_file`
_SEPARATOR = ";"
# For each unit that Blender can show and parse: its subtype, and the stored numbers in one SI unit.
# Camera distances are millimetres whatever the scene's unit scale, which would distort plain lengths.
_NATIVE_UNITS = {"m": ("DISTANCE_CAMERA", 1e3), "rad": ("ANGLE", 1.0), "s": ("TIME_ABSOLUTE", 1.0)}
_ARRAY_UNITS = {"m": "CAMERA", "rad": "ROTATION", "s": "TIME_ABSOLUTE"}
_LARGEST = 2**31 - 1
_writers: list[Scene] = []


@cache
def declarations() -> dict[str, Declaration]:
    return dict(Settings().declared())


def locate(scene: Scene, key: str) -> tuple[PropertyGroup, str]:
    """The property group that holds a setting, and the setting's name in it."""
    table, _, name = key.rpartition(".")
    return getattr(scene.depowder.settings, table) if table else scene.depowder.settings, name


def label_of(key: str) -> str:
    declaration = declarations()[key]
    label = key.rpartition(".")[2].replace("_", " ").title().replace("Set Ups", "Set-ups")
    if declaration.unit and declaration.unit not in _NATIVE_UNITS:
        return f"{label} ({DISPLAY_UNITS.get(declaration.unit, (declaration.unit,))[0]})"
    return label


def choice_label(choice: str) -> str:
    if choice.startswith("ur") and choice[2:3].isdigit():
        return "UR" + choice[2:]
    return choice if choice in ("m", "cm", "mm", "in") else choice.replace("_", " ").title()


def read_settings(scene: Scene) -> Settings:
    """An `InputError` if they contradict each other."""
    return Settings().changed(read_values(scene))


def read_values(scene: Scene) -> dict[str, Any]:
    chosen = scene.depowder.settings
    start = STRATEGIES[chosen.strategy] | (PRESETS["shop"] if chosen.cell.carries == "part" else {})
    return {
        key: _read(*locate(scene, key), declaration, start.get(key, declaration.default))
        for key, declaration in declarations().items()
    }


def write_values(scene: Scene, values: Mapping[str, Any]) -> None:
    """Set these keys, which the core has checked. A strategy brings its defaults for the other keys."""
    _writers.append(scene)
    try:
        for key in sorted(values, key=lambda key: key != "strategy"):
            _write(*locate(scene, key), declarations()[key], values[key])
    finally:
        _writers.pop()


def keep_old_meaning(scene: Scene) -> None:
    """Once, give a scene of version 1 the later settings that it meant."""
    chosen = scene.depowder.settings
    if scene.depowder.version == 1 and not chosen.sweep.is_property_set("exact"):
        meant = as_version_1_meant({"strategy": chosen.strategy})
        write_values(scene, {"sweep.exact": meant.get("sweep.exact", False)})


def is_writing() -> bool:
    """Halfway through `write_values`, the settings make no sense together."""
    return bool(_writers)


def named_files(values: Mapping[str, Any]) -> dict[str, list[str]]:
    """For each of these settings that names files, their paths."""
    listed = {key: value if isinstance(value, tuple) else (value,) for key, value in values.items()}
    files = {
        key: [name for name in names if name and name not in declarations()[key].choices]
        for key, names in listed.items()
        if declarations()[key].path
    }
    return {key: names for key, names in files.items() if names}


def file_stamps(values: Mapping[str, Any]) -> list[int]:
    """When each of the files that these settings name was last changed."""
    paths = (Path(name) for names in named_files(values).values() for name in names)
    return [path.stat().st_mtime_ns for path in paths if path.is_file()]


def property_groups(on_change: Callable[[Any, Context], None]) -> Iterator[type]:
    """A class for each section, and last the one that holds them all."""

    def on_strategy(settings: PropertyGroup, context: Context) -> None:
        _apply_strategy(settings.id_data)
        on_change(settings, context)

    tables: dict[str, dict[str, Any]] = {}
    for key, declaration in declarations().items():
        table, _, name = key.rpartition(".")
        update = on_strategy if key == "strategy" else on_change
        common = {"name": label_of(key), "description": declaration.help, "update": update, "options": set()}
        tables.setdefault(table, {}).update(_properties(name, declaration, common))
    top = tables.pop("")
    top["applied_strategy"] = props.StringProperty(default=Settings.strategy, options={"HIDDEN"})
    for table, members in tables.items():
        group = type(f"Depowder{table.title()}Settings", (PropertyGroup,), {"__annotations__": members})
        top[table] = props.PointerProperty(type=group)
        yield group
    yield type("DepowderSettings", (PropertyGroup,), {"__annotations__": top})


def _apply_strategy(scene: Scene) -> None:
    """Take back what the last strategy set, unless the user has changed it since, and set the new one's."""
    settings = scene.depowder.settings
    if settings.applied_strategy == settings.strategy:
        return
    taken_back = {
        key: declarations()[key].default
        for key, value in STRATEGIES.get(settings.applied_strategy, {}).items()
        if _read(*locate(scene, key), declarations()[key], value) == value
    }
    settings.applied_strategy = settings.strategy
    write_values(scene, taken_back | STRATEGIES[settings.strategy])


def _properties(name: str, declaration: Declaration, common: dict[str, Any]) -> dict[str, Any]:
    default = declaration.default
    if declaration.choices:
        items = [(choice, choice_label(choice), "") for choice in declaration.choices]
        items += [(FROM_FILE, "From a File", "")] if declaration.path else []
        # A .blend stores the number, which must outlast a change in the order of the choices.
        numbered = [(*item, zlib.crc32(item[0].encode()) >> 8) for item in items]
        members = {name: props.EnumProperty(items=numbered, default=default, **common)}
        return members | (
            {f"{name}_file": _path_property(common | {"name": "File"})} if declaration.path else {}
        )
    if default == ():
        listed = {"description": f"{declaration.help}. Separate them with {_SEPARATOR}"}
        return {name: props.StringProperty(**common | listed)}
    if isinstance(default, str):
        return {
            name: _path_property(common)
            if declaration.path
            else props.StringProperty(default=default, **common)
        }
    if isinstance(default, bool):
        return {name: props.BoolProperty(default=default, **common)}
    factor = 1 if isinstance(default, int) else _factor(declaration)
    low, high = max(declaration.low * factor, -_LARGEST), min(declaration.high * factor, _LARGEST)
    if isinstance(default, int):
        return {name: props.IntProperty(default=default, min=int(low), max=int(high), **common)}
    common = common | {"min": low, "max": high, "precision": 3, "step": 1 if factor == 1 else 100}
    if declaration.unit == "rad":
        common |= {"precision": 1, "step": 100}
    if isinstance(default, tuple):
        scaled, unit = [item * factor for item in default], _ARRAY_UNITS.get(declaration.unit, "NONE")
        return {name: props.FloatVectorProperty(default=scaled, size=len(default), unit=unit, **common)}
    subtype = _NATIVE_UNITS.get(declaration.unit, ("NONE",))[0]
    return {name: props.FloatProperty(default=default * factor, subtype=subtype, **common)}


def _path_property(common: dict[str, Any]) -> Any:
    relative = {"PATH_SUPPORTS_BLEND_RELATIVE"} if bpy.app.version >= (4, 5) else set()
    return props.StringProperty(subtype="FILE_PATH", **common | {"options": relative})


def _factor(declaration: Declaration) -> float:
    return (DISPLAY_UNITS | _NATIVE_UNITS).get(declaration.unit, ("", 1.0))[1]


def _read(group: PropertyGroup, name: str, declaration: Declaration, start: Any) -> Any:
    value = getattr(group, name)
    if declaration.choices:
        if value != FROM_FILE:
            return value or start
        value = getattr(group, f"{name}_file")
    if declaration.default == ():
        items = (item.strip() for item in value.split(_SEPARATOR))
        return tuple(bpy.path.abspath(item) if declaration.path else item for item in items if item)
    if declaration.path:
        return bpy.path.abspath(value)
    if isinstance(declaration.default, tuple):
        return tuple(_meant(item, declaration, first) for item, first in zip(value, start, strict=True))
    return _meant(value, declaration, start) if isinstance(declaration.default, float) else value


def _write(group: PropertyGroup, name: str, declaration: Declaration, value: Any) -> None:
    if declaration.choices and value not in declaration.choices:
        setattr(group, f"{name}_file", value)
        value = FROM_FILE
    elif declaration.default == ():
        value = f"{_SEPARATOR} ".join(value)
    elif isinstance(declaration.default, tuple):
        value = [item * _factor(declaration) for item in value]
    elif isinstance(declaration.default, float):
        value *= _factor(declaration)
    setattr(group, name, value)


def _meant(stored: float, declaration: Declaration, start: float) -> float:
    """The number behind a single-precision one: the default, a limit, or the shortest that one could type."""
    shown = DISPLAY_UNITS.get(declaration.unit, ("", 1.0))[1]
    factor = _factor(declaration)
    typed = [float(f"{stored / factor * shown:.{digits}g}") for digits in range(1, 10)]
    candidates = [math.radians(x) if declaration.unit == "rad" else float(f"{x / shown:.12g}") for x in typed]
    for number in (start, declaration.low, declaration.high, *candidates):
        if abs(number) < _LARGEST and struct.pack("f", number * factor) == struct.pack("f", stored):
            return float(number)
    return stored / factor
