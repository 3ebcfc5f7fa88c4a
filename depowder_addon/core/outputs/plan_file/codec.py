"""Dataclasses to JSON values and back, by their type hints. A new optional field needs no code here."""

import math
from dataclasses import MISSING, fields, is_dataclass
from functools import cache
from types import NoneType, UnionType
from typing import Any, Literal, NamedTuple, Union, get_args, get_origin, get_type_hints

import numpy as np

from ...runtime.arrays import Bools, Floats, Ints
from ...runtime.errors import InputError
from ...settings import Settings
from .faults import Malformed, Unknown
from .packing import pack, unpack

# Each array type's kinds of numpy dtype, and the dtype that it is otherwise given.
_ARRAYS: dict[Any, tuple[str, type]] = {
    Floats: ("f", np.float64),
    Ints: ("iu", np.int64),
    Bools: ("b", np.bool_),
    Floats | Ints: ("fiu", np.int64),
}
_NOT_FINITE = ("inf", "-inf", "nan")  # JSON has no such numbers, so they are written as text
_WORDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text", list: "a list"}


class _Field(NamedTuple):
    hint: Any
    packed: bool
    required: bool


def encode(value: Any, hint: Any, packed: bool = False) -> Any:
    if value is None:
        return None
    hint, origin, inner = _parts(hint)
    if hint in _ARRAYS:
        return _encode_array(np.asarray(value), hint, packed)
    if hint is float:
        return float(value) if math.isfinite(value) else str(float(value))
    if hint in (bool, int, str):
        return hint(value)
    if origin is Literal:
        return type(inner[0])(value)
    if origin is tuple:
        return [encode(*pair, packed) for pair in zip(value, _item_hints(inner, len(value)), strict=True)]
    if origin is dict:
        return {key: encode(item, inner[1], packed) for key, item in value.items()}
    if hint is Settings:
        return {key: list(item) if isinstance(item, tuple) else item for key, item in value.values().items()}
    return {name: encode(getattr(value, name), f.hint, f.packed) for name, f in _fields(hint).items()}


def decode(value: Any, hint: Any, where: str) -> Any:
    """`where` is the value's place in the document, for messages."""
    if value is None and NoneType in get_args(hint):
        return None
    hint, origin, inner = _parts(hint)
    if hint in _ARRAYS:
        return _decode_array(value, hint, where)
    if hint is float and (type(value) is int or value in _NOT_FINITE):
        return float(value)
    if hint in (bool, int, float, str):
        return _typed(value, hint, where)
    if origin is Literal:
        if value not in inner:
            raise Malformed(f"{where} should be one of {', '.join(map(str, inner))}")
        return value
    if origin is tuple:
        hints = _item_hints(inner, len(_typed(value, list, where)))
        if len(hints) != len(value):
            raise Malformed(f"{where} should have {len(hints)} items")
        return tuple(decode(item, hints[k], f"{where}[{k}]") for k, item in enumerate(value))
    _typed(value, dict, where)
    if origin is dict:
        return {key: decode(item, inner[1], f"{where}.{key}") for key, item in value.items()}
    return _decode_settings(value) if hint is Settings else _decode_dataclass(value, hint, where)


@cache
def _parts(hint: Any) -> tuple[Any, Any, tuple[Any, ...]]:
    """The hint without its `| None`, with its origin and arguments."""
    if get_origin(hint) in (Union, UnionType):
        hint = Union[tuple(option for option in get_args(hint) if option is not NoneType)]  # noqa: UP007
    return hint, get_origin(hint), get_args(hint)


@cache
def _fields(kind: type) -> dict[str, _Field]:
    if not is_dataclass(kind):
        raise TypeError(f"plan.json can't store a {kind}")
    hints = get_type_hints(kind)
    return {
        item.name: _Field(
            hints[item.name],
            packed=item.metadata.get("packed", False),
            required=item.default is MISSING and item.default_factory is MISSING,
        )
        for item in fields(kind)
        if not item.metadata.get("derived")
    }


def _item_hints(inner: tuple[Any, ...], count: int) -> tuple[Any, ...]:
    return inner[:1] * count if inner[-1] is Ellipsis else inner


def _typed(value: Any, kind: type, where: str) -> Any:
    if type(value) is not kind:
        raise Malformed(f"{where} should be {_WORDS.get(kind, 'an object')}")
    return value


def _encode_array(array: np.ndarray, hint: Any, packed: bool) -> Any:
    kinds, dtype = _ARRAYS[hint]
    if array.dtype.kind not in kinds:
        array = array.astype(dtype)
    # A list would lose an empty array's shape, and can't hold infinity.
    return pack(array) if packed or not array.size or not np.isfinite(array).all() else array.tolist()


def _decode_array(value: Any, hint: Any, where: str) -> np.ndarray:
    kinds, _ = _ARRAYS[hint]
    try:
        array = unpack(value, where) if isinstance(value, dict) else np.array(_typed(value, list, where))
    except ValueError as error:
        raise Malformed(f"{where} has rows of different lengths") from error
    if kinds == "f" and array.dtype.kind in "iu":  # some editors write 1.0 as 1
        return array.astype(np.float64)
    if array.dtype.kind not in kinds:
        raise Malformed(f"{where} holds the wrong kind of values")
    return array


def _decode_settings(values: dict[str, Any]) -> Settings:
    if unknown := sorted(values.keys() - dict(Settings().declared()).keys()):
        raise Unknown(f"the setting {unknown[0]!r}")
    try:
        return Settings.of(values)
    except InputError as error:
        raise Malformed(str(error).rstrip(".")) from error


def _decode_dataclass(value: dict[str, Any], kind: type, where: str) -> Any:
    known = _fields(kind)
    if unknown := sorted(value.keys() - known.keys()):
        raise Unknown(f"the key {where}.{unknown[0]}")
    if missing := [name for name, item in known.items() if item.required and name not in value]:
        raise Malformed(f"{where}.{missing[0]} is missing")
    arguments = {name: decode(item, known[name].hint, f"{where}.{name}") for name, item in value.items()}
    try:
        return kind(**arguments)
    except ValueError as error:
        raise Malformed(f"the arrays of {where} have the wrong shape") from error
