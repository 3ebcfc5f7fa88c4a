"""The types of a kernel's arguments as JSON, and back."""

from ast import literal_eval
from importlib import import_module
from typing import Any

from numba import typeof, types

from . import PACKAGE
from .fingerprint import relative_name

_READ_ONLY = "read-only"


def describe(kind: Any) -> Any:
    """A number is "int64", an array "float64 2 C", a tuple a list, and a named tuple a table."""
    if isinstance(kind, types.BaseNamedTuple):
        fields = zip(kind.fields, map(describe, kind.types), strict=True)
        return {"": relative_name(kind.instance_class), **dict(fields)}
    if isinstance(kind, types.BaseTuple):
        return [describe(item) for item in kind.types]
    if isinstance(kind, types.Array) and kind.aligned:
        return f"{kind.dtype} {kind.ndim} {kind.layout}" + ("" if kind.mutable else f" {_READ_ONLY}")
    if isinstance(kind, types.EnumMember):
        return {"member of": relative_name(kind.instance_class)}
    if isinstance(kind, types.Omitted):
        return {"omitted": repr(kind.value)}
    return str(kind)


def rebuild(description: Any) -> Any:
    """A `LookupError` for a type that is no longer as described, or that can't be made from its name."""
    if isinstance(description, list):
        return types.BaseTuple.from_types([rebuild(item) for item in description])
    if isinstance(description, dict) and "member of" in description:
        return typeof(next(iter(find(description["member of"]))))
    if isinstance(description, dict) and "omitted" in description:
        return types.Omitted(literal_eval(description["omitted"]))
    if isinstance(description, dict):
        record = find(description[""])
        if ("", *getattr(record, "_fields", ())) != tuple(description):
            raise LookupError(f"{description['']} has other fields now.")
        return types.BaseTuple.from_types([rebuild(description[name]) for name in record._fields], record)
    name, *array = description.split()
    scalar = vars(types)["boolean" if name == "bool" else name]
    return types.Array(scalar, int(array[0]), array[1], readonly=_READ_ONLY in array) if array else scalar


def find(name: str) -> Any:
    """The function or class with this `relative_name`, or a `LookupError`."""
    module, _, attribute = name.partition(":")
    try:
        return vars(import_module(module, PACKAGE))[attribute]
    except ImportError as error:
        raise LookupError(name) from error
