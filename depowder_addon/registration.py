"""Everything in operators/ and panels/ is found and registered, so a new file needs no entry here.

A module's classes come first, in the order of their definition, and then its own `register()`, if any.
"""

import pkgutil
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from importlib import import_module
from types import ModuleType

import bpy

from . import operators, panels
from .scene.reacting import properties, watcher

_undo = ExitStack()


def register() -> None:
    try:
        _undo.enter_context(properties.registered())
        for module in (watcher, *_modules(operators), *_modules(panels)):
            for cls in _classes(module):
                bpy.utils.register_class(cls)
                _undo.callback(bpy.utils.unregister_class, cls)
            _hook(module, "register")()
            _undo.callback(_hook(module, "unregister"))
    except BaseException:
        unregister()
        raise


def unregister() -> None:
    _undo.close()


def _modules(package: ModuleType) -> Iterator[ModuleType]:
    return (
        import_module(f".{item.name}", package.__name__) for item in pkgutil.iter_modules(package.__path__)
    )


def _classes(module: ModuleType) -> list[type]:
    """A class without a `bl_idname` of its own is a base for others, unless it is a property group."""
    return [
        value
        for value in vars(module).values()
        if isinstance(value, type)
        and value.__module__ == module.__name__
        and ("bl_idname" in vars(value) or issubclass(value, bpy.types.PropertyGroup))
    ]


def _hook(module: ModuleType, name: str) -> Callable[[], None]:
    return getattr(module, name, lambda: None)
