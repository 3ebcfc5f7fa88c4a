"""Start one of this package's modules in a child process, whatever name the package was loaded under.

Blender loads it as `bl_ext.<repository>.depowder`, which a plain Python can't import. The child runs
this file as a script, and loads the package under that same name, so that pickles pass both ways.
"""

import os
import sys
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

ONE_BLAS_THREAD = {"OPENBLAS_NUM_THREADS": "1"}
"""The kernels have threads of their own, which BLAS's would take the cores from. It is read on import."""


def child_command(module: str, *arguments: str) -> list[str]:
    """The command that calls `main()` of the module with this full name, `arguments` in `sys.argv`."""
    # -P: this file's neighbours must not shadow the standard library.
    return [
        sys.executable,
        "-P",
        __file__,
        __name__.removesuffix(".core.runtime.launcher"),
        module,
        *arguments,
    ]


def child_environment() -> dict[str, str]:
    """Ours, with the folders that we import from: an extension's wheels are in no other Python's path."""
    paths = os.pathsep.join(filter(None, sys.path))
    return ONE_BLAS_THREAD | os.environ | {"PYTHONPATH": paths, "PYTHONUTF8": "1"}


def _find_cpp_runtime() -> None:
    """numba, FCL and pygeodesic need it. Blender keeps a copy where only its own executable looks.

    The system's comes first, for Blender's may be older than a wheel needs.
    """
    if sys.platform == "win32":
        import ctypes

        try:
            ctypes.WinDLL("msvcp140.dll")
        except OSError:
            for folder in Path(sys.executable).parents:
                if (folder / "blender.crt").is_dir():
                    os.add_dll_directory(str(folder / "blender.crt"))


def _load_package(name: str) -> None:
    pieces = name.split(".")
    for depth in range(1, len(pieces)):
        parent = ".".join(pieces[:depth])
        sys.modules[parent] = ModuleType(parent)
    spec = spec_from_file_location(name, Path(__file__).parents[2] / "__init__.py")
    assert spec is not None and spec.loader is not None
    sys.modules[name] = module_from_spec(spec)
    spec.loader.exec_module(sys.modules[name])


if __name__ == "__main__":
    _find_cpp_runtime()
    _load_package(sys.argv.pop(1))
    sys.exit(import_module(sys.argv.pop(1)).main())
