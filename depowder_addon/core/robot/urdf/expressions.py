"""The expressions in a xacro template, worked out without running them as Python.

They may do arithmetic, compare, look things up and call the `FUNCTIONS`. No object's own attributes can be
reached, nothing loops, and no value can grow without bound.
"""

import ast
import math
import operator
from collections.abc import Callable, Mapping
from typing import Any

LARGEST_VALUE = 100_000  # letters and items

_MATH = (
    "pi e tau inf acos asin atan atan2 ceil copysign cos cosh degrees exp fabs floor fmod hypot isclose "
    "log log10 pow radians sin sinh sqrt tan tanh trunc"
)
MATH: dict[str, Any] = {name: getattr(math, name) for name in _MATH.split()}
FUNCTIONS: dict[str, Any] = {
    **{plain.__name__: plain for plain in (abs, all, any, bool, dict, float, int, len, list)},
    **{plain.__name__: plain for plain in (max, min, sorted, str, tuple)},
    "round": lambda value, digits=None: round(float(value), digits),
}
_TEXT_METHODS = ("split", "strip", "lower", "upper", "startswith", "endswith")

_UNARY: dict[type, Callable[[Any], Any]] = {
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
    ast.Not: operator.not_,
}
_ARITHMETIC: dict[type, Callable[[Any, Any], Any]] = {
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: math.pow,
}
_COMPARISONS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Is: operator.is_,
    ast.IsNot: operator.is_not,
    ast.In: lambda item, items: item in items,
    ast.NotIn: lambda item, items: item not in items,
}


def evaluate(expression: str, names: Mapping[str, Any]) -> Any:
    """Only what `names` holds can be called."""
    return _value(ast.parse(expression.strip(), mode="eval").body, names)


def bounded(value: Any) -> Any:
    """The value, unless it is too large. An item counts each time that it is referred to."""
    waiting, size = [value], 0
    while waiting and size <= LARGEST_VALUE:
        item = waiting.pop()
        size += len(item) if isinstance(item, str) else item.bit_length() if isinstance(item, int) else 1
        if isinstance(item, dict | list | tuple):
            waiting += dict.items(item) if isinstance(item, dict) else item
    if size > LARGEST_VALUE:
        raise ValueError("a value grows too large")
    return value


def _value(node: ast.expr, names: Mapping[str, Any]) -> Any:
    def of(inner: ast.expr | None) -> Any:
        return None if inner is None else _value(inner, names)

    match node:
        case ast.Constant(value):
            return value
        case ast.Name(name):
            try:
                return names[name]
            except KeyError:
                raise NameError(f"{name} is not defined") from None
        case ast.UnaryOp(op, operand) if type(op) in _UNARY:
            return _UNARY[type(op)](of(operand))
        case ast.BinOp(left, ast.Add(), right):
            return bounded(of(left) + of(right))
        case ast.BinOp(left, op, right) if type(op) in _ARITHMETIC:
            return bounded(_ARITHMETIC[type(op)](_number(of(left)), _number(of(right))))
        case ast.BoolOp(op, operands):
            for operand in operands:
                if bool(result := of(operand)) == isinstance(op, ast.Or):
                    break
            return result
        case ast.Compare(left, ops, others):
            sides = [of(side) for side in (left, *others)]
            return all(_COMPARISONS[type(op)](*sides[k : k + 2]) for k, op in enumerate(ops))
        case ast.IfExp(test, body, otherwise):
            return of(body if of(test) else otherwise)
        case ast.List(items) | ast.Tuple(items):
            return bounded((list if isinstance(node, ast.List) else tuple)(map(of, items)))
        case ast.Dict(keys, values):
            return bounded(dict(zip(map(of, keys), map(of, values), strict=True)))
        case ast.Subscript(items, index):
            return of(items)[of(index)]
        case ast.Slice(lower, upper, step):
            return slice(of(lower), of(upper), of(step))
        case ast.Attribute(owner, name):
            return _member(of(owner), name)
        case ast.Call(function, given, named) if all(item.arg for item in named):
            return bounded(of(function)(*map(of, given), **{str(item.arg): of(item.value) for item in named}))
    raise ValueError(f"Depowder does not run Python such as {ast.unparse(node)[:60]!r}")


def _number(value: Any) -> float:
    if not isinstance(value, int | float):
        raise ValueError(f"{str(value)[:60]!r} is not a number")
    return value


def _member(owner: Any, name: str) -> Any:
    """A dot looks up a key in a namespace or in a YAML file's table."""
    if isinstance(owner, dict):
        if name == "get" and name not in owner:
            return lambda key, default=None: owner[key] if key in owner else default  # noqa: SIM401
        return owner[name]
    if isinstance(owner, str) and name in _TEXT_METHODS:
        return getattr(owner, name)
    raise ValueError(f"Depowder does not run Python such as '.{name}'")
