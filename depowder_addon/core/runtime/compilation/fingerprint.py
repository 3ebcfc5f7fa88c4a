"""A digest of all that goes into a kernel's machine code: its bytecode, its callees and its constants.

numba's own cache looks at the kernel's file alone, so it misses a change in a callee or in an imported
constant, and compiles again after a change in a comment.
"""

import hashlib
from collections.abc import Iterator
from enum import Enum
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from . import PACKAGE


def fingerprint(function: Any) -> str:
    """The same in every process, at every place and under every name of the package."""
    return hashlib.sha256("\n".join(_facts(function, (), set())).encode()).hexdigest()


def relative_name(thing: Any) -> str:
    return f"{thing.__module__.removeprefix(PACKAGE)}:{thing.__qualname__}"


def _facts(value: Any, names: tuple[str, ...], seen: set[int]) -> Iterator[str]:
    """`names` are those that the code uses which refers to `value`: of a module, only they matter."""
    if hasattr(value, "py_func") and hasattr(value, "targetoptions"):
        yield repr(sorted((name, _ordered(option)) for name, option in value.targetoptions.items()))
        yield from _function_facts(value.py_func, seen)
    elif isinstance(value, FunctionType) and _is_ours(value.__module__):
        yield from _function_facts(value, seen)
    elif isinstance(value, ModuleType):
        yield value.__name__.removeprefix(PACKAGE)
        for name in names if _is_ours(value.__name__) else ():
            if name in vars(value) and not isinstance(vars(value)[name], ModuleType):
                yield from _facts(vars(value)[name], names, seen)
    elif isinstance(value, CodeType):
        yield repr((value.co_code, value.co_names, value.co_varnames, value.co_exceptiontable))
        yield from _facts(value.co_consts, names, seen)
    elif isinstance(value, type) and issubclass(value, Enum):
        yield repr(list(value))
    elif isinstance(value, type | FunctionType):
        yield relative_name(value)
        yield repr((getattr(value, "_fields", ()), getattr(value, "_field_defaults", {})))
    elif isinstance(value, tuple):
        yield repr((len(value), getattr(value, "_fields", ())))
        for item in value:
            yield from _facts(item, names, seen)
    elif isinstance(value, np.ndarray):
        yield repr((value.dtype, value.shape, value.tobytes()))
    else:
        yield f"{type(value).__name__} {_ordered(value)!r}"


def _ordered(value: Any) -> Any:
    """A set of strings has another order in each process."""
    return sorted(value, key=repr) if isinstance(value, set | frozenset) else value


def _function_facts(function: FunctionType, seen: set[int]) -> Iterator[str]:
    yield relative_name(function)
    if id(function) in seen:
        return
    seen.add(id(function))
    code, names = function.__code__, _names(function.__code__)
    if function.__doc__ is not None and code.co_consts[:1] == (function.__doc__,):
        code = code.replace(co_consts=(None, *code.co_consts[1:]))
    closure = tuple(cell.cell_contents for cell in function.__closure__ or ())
    used = tuple(function.__globals__[name] for name in names if name in function.__globals__)
    yield from _facts((code, function.__defaults__, closure, used), names, seen)


def _names(code: CodeType) -> tuple[str, ...]:
    nested = (name for item in code.co_consts if isinstance(item, CodeType) for name in _names(item))
    return (*code.co_names, *nested)


def _is_ours(module: str) -> bool:
    return module.startswith(f"{PACKAGE}.")
