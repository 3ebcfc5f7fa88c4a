"""A xacro template as a URDF.

ROS's own `xacro` expands the macros. It would also run each expression as Python and ask ROS for packages,
so it is loaded afresh for each file, as a private module, with those parts replaced.
"""

import math
import os
import re
from collections.abc import Callable
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from typing import Any, NoReturn
from xml.dom import minidom

from ...inputs.text import read_bytes
from ...runtime.errors import InputError
from .expressions import FUNCTIONS, MATH, bounded, evaluate
from .locating import find_package

_MOST_ELEMENTS, _MOST_LETTERS, _MOST_BYTES = 50_000, 20_000_000, 2_000_000  # UR's needs 1,500 elements
_NAMESPACE = b' xmlns:xacro="http://www.ros.org/wiki/xacro"'
_YAML_UNITS = {
    "!radians": 1.0,
    "!degrees": math.pi / 180,
    "!meters": 1.0,
    "!millimeters": 0.001,
    "!foot": 0.3048,
    "!inches": 0.0254,
}


def expand_template(path: Path) -> bytes:
    expansion = _Expansion(path.absolute())
    try:
        return expansion.run()
    except Exception as error:  # a template can make the library fail in any way
        cause: BaseException = error
        while inner := getattr(cause, "exc", None):
            cause = inner
        where = Path(expansion.current_file).name
        if isinstance(cause, InputError):
            raise InputError(f"Can't expand {where}: {cause}") from error
        said = "it includes or calls itself without end" if isinstance(cause, RecursionError) else str(error)
        raise InputError(
            f"Can't expand {where}: {' '.join(said.split())[:300]}. "
            "Mend it, or run xacro on it and give the URDF that it makes."
        ) from error


class _Expansion:
    def __init__(self, path: Path) -> None:
        spec = find_spec("xacro")
        if spec is None or spec.loader is None:
            raise InputError("The package xacro, which reads templates, is missing. Install Depowder again.")
        self._path, self._elements, self._letters = path, 0, 0
        self._arguments: dict[str, str] = {}
        self._xacro = xacro = module_from_spec(spec)
        __import__("xacro")  # the copy shares its submodules
        spec.loader.exec_module(xacro)
        self._expand_element, self._expand_text = xacro.eval_all, xacro.eval_text
        vars(xacro).update(
            eval=_refuse_python,  # should a later version reach Python by another way
            safe_eval=evaluate,
            eval_extension=self._substitute,
            eval_all=self._counted_element,
            eval_text=self._counted_text,
            parse=self._parse,
            warning=_silent,
            verbosity=0,
            print_location=_silent,
            _global_symbols=self._symbols(),
        )

    @property
    def current_file(self) -> str:
        return str((self._xacro.filestack or [self._path])[-1])

    def run(self) -> bytes:
        self._xacro.init_stacks(str(self._path))
        document = self._parse(None, str(self._path))
        self._xacro.process_doc(document, mappings=self._arguments)
        return bytes(document.toxml("utf-8"))

    def _symbols(self) -> dict[str, Any]:
        own: dict[str, Callable[..., Any]] = {
            "load_yaml": self._load_yaml,
            "abs_filename": self._xacro.abs_filename_spec,
            "dotify": dict,
            "arg": self._argument,
        }
        messages = dict.fromkeys(("message", "warning", "error", "print_location"), _silent)
        spaces = {"math": MATH, "python": FUNCTIONS, "xacro": own | messages | {"fatal": _fatal}}
        return MATH | FUNCTIONS | own | spaces

    def _counted_element(self, *arguments: Any) -> None:
        self._elements += 1
        if self._elements > _MOST_ELEMENTS:
            raise ValueError(f"it grows beyond {_MOST_ELEMENTS:,} elements")
        self._expand_element(*arguments)

    def _counted_text(self, text: str, symbols: Any) -> Any:
        value = bounded(self._expand_text(bounded(text), symbols))
        self._letters += len(text) + len(str(value))
        if self._letters > _MOST_LETTERS:
            raise ValueError(f"it grows beyond {_MOST_LETTERS:,} letters")
        return value

    def _parse(self, _: None, filename: str) -> Any:
        if not os.path.isfile(filename):  # noqa: PTH113 (Path's raises for a name that is too long)
            self._xacro.filestack.pop()
            missing = FileNotFoundError(f"{filename} is missing")  # which an optional include may be
            raise self._xacro.XacroException(exc=missing)
        text = read_bytes(Path(filename), _MOST_BYTES).lstrip()
        if b"xmlns:xacro" not in text:
            text = re.sub(rb"<robot\b", b"<robot" + _NAMESPACE, text, count=1)
        document = minidom.parseString(text)
        if document.doctype and document.doctype.internalSubset:
            raise ValueError("it declares XML entities")
        # The robot's name is often an argument that is declared further down, or never.
        if (root := document.documentElement) and "$" in root.getAttribute("name"):
            root.removeAttribute("name")
        return document

    def _load_yaml(self, filename: str) -> Any:
        import yaml

        class Loader(yaml.SafeLoader):
            def in_si_units(self, node: Any) -> float:
                return float(evaluate(self.construct_scalar(node), MATH)) * _YAML_UNITS[node.tag]

        for tag in _YAML_UNITS:
            Loader.add_constructor(tag, Loader.in_si_units)
        path = Path(self._xacro.abs_filename_spec(filename))
        if not path.is_file():
            raise InputError(f"{path} is missing. If an argument names it, set that argument. {_HOW_TO_SET}")
        return yaml.load(read_bytes(path, _MOST_BYTES), Loader)

    def _substitute(self, text: str) -> str:
        """A `$(…)`. The environment is not read, so that a file means the same arm to everyone."""
        match text[2:-1].split():
            case ["find" | "find-pkg-share", name]:
                if package := find_package(name, self._path.parent):
                    return package.as_posix()
                raise InputError(f"it needs the ROS package {name}. Put that beside the arm's own package.")
            case ["arg", name]:
                return self._argument(name)
            case ["optenv", _, *default]:
                return " ".join(default)
            case ["dirname"]:
                return Path(self.current_file).parent.as_posix()
        raise ValueError(f"Depowder does not work out {text[:60]}")

    def _argument(self, name: str) -> str:
        if name not in self._arguments:
            raise InputError(f"its argument {name!r} has no value. {_HOW_TO_SET}")
        return self._arguments[name]


_HOW_TO_SET = "Write a template that gives it with <xacro:arg name default> and then includes this one."


def _silent(*_: Any, **__: Any) -> str:
    return ""


def _fatal(*words: Any) -> NoReturn:
    raise ValueError(" ".join(map(str, words)))


def _refuse_python(*_: Any) -> NoReturn:
    raise ValueError("Depowder does not run a template's Python")
