"""Mesh files. Each reader is loaded when it is needed, and says what is wrong without the file's name."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from ...runtime.errors import InputError
from ..text import read_bytes
from ..units import METRES
from .limits import MOST_BYTES, LimitError
from .model import Model
from .obj import parse_obj
from .off import parse_off
from .ply_mesh import parse_ply_mesh
from .stl import check_stl_header, parse_stl

__all__ = ["EXTENSIONS", "METRES", "Model", "read_model", "read_objects"]

EXTENSIONS = (".stl", ".obj", ".ply", ".off", ".3mf", ".glb", ".gltf", ".dae", ".step", ".stp")

_UNITLESS = {".stl": parse_stl, ".obj": parse_obj, ".ply": parse_ply_mesh, ".off": parse_off}

# How other files begin, the extensions that they should have, and what to do about one.
_SIGNATURES = (
    (b"ply", (".ply",), "It looks like PLY: rename it to .ply."),
    (b"off", (".off",), "It looks like OFF: rename it to .off."),
    (b"solid", (".stl",), "It looks like STL: rename it to .stl."),
    (b"gltf", (".glb", ".gltf"), "It looks like glTF: rename it to .glb."),
    (b"iso-10303", (".step", ".stp"), "It looks like STEP: rename it to .step."),
    (b"pk\3\4", (".3mf",), "It looks like a zip archive: unpack it, or rename it to .3mf if it is one."),
    (b"\x1f\x8b", (), "It is compressed with gzip: unpack it."),
    (b"<!doctype html", (), "It is a web page: download the part again."),
    (b"version https://git-lfs", (), "It is a Git LFS pointer: run `git lfs pull`."),
)


def read_model(path: Path) -> Model:
    """All that the file holds, as one model."""
    path = Path(path)
    with _reading(path) as data:
        return _with_faces(_parse(path, data))


def read_objects(path: Path) -> list[Model]:
    """Each item of a 3MF build as a model of its own. Other files give one."""
    path = Path(path)
    if path.suffix.lower() != ".3mf":
        return [read_model(path)]
    from .three_mf import parse_3mf_objects

    with _reading(path) as data:
        if not (models := parse_3mf_objects(data)):
            raise InputError("its build is empty.")
        return models


def _parse(path: Path, data: bytes) -> Model:
    name, extension = path.stem, path.suffix.lower()
    if extension in _UNITLESS:
        return Model(name, _UNITLESS[extension](data))
    if extension == ".3mf":
        from .three_mf import parse_3mf

        return parse_3mf(name, data)
    if extension == ".dae":
        from .dae import parse_dae

        return parse_dae(name, data)
    if extension in (".glb", ".gltf"):
        from .gltf import parse_gltf

        return Model(name, parse_gltf(data, path.parent), "m", "y")
    from .step import parse_step

    return Model(name, parse_step(data), "m")


def _with_faces(model: Model) -> Model:
    if not len(model.mesh.faces):
        points = len(model.mesh.vertices)
        raise InputError(f"it has {points:,} points and no faces." if points else "it has no faces.")
    return model


@contextmanager
def _reading(path: Path) -> Iterator[bytes]:
    """The file's bytes. A reader's complaint gains the file's name and a cure."""
    try:
        data = _load(path)
        with _explaining(path, data), np.errstate(all="ignore"):  # NaN is looked for in the result
            yield data
    except LimitError as error:
        raise InputError(f"Can't read {path.name}: {error} Simplify it, or split it up.") from error
    except MemoryError:
        raise InputError(f"There is too little free memory to read {path.name}. Simplify it.") from None


def _wrong_kind(path: Path) -> InputError:
    from .. import scans

    meshes = ", ".join(EXTENSIONS)
    if path.suffix.lower() in scans.EXTENSIONS:
        return InputError(
            f"{path.name} is not a mesh. Use {meshes}. If it is a scan of the part, use --strategy polish."
        )
    return InputError(f"{path.name} is not a kind of file that can be read. Use {meshes}.")


def _load(path: Path) -> bytes:
    extension = path.suffix.lower()
    if os.path.isfile(path):  # noqa: PTH113 (Path's raises for a name that is too long, or forbidden)
        if extension not in EXTENSIONS:
            raise _wrong_kind(path)
        if extension == ".stl":
            check_stl_header(path)
        if extension in (".step", ".stp"):
            from .step import require_step_extra

            require_step_extra(path)
    if not (data := read_bytes(path, MOST_BYTES)):
        raise InputError(f"{path.name} is empty. Export or copy it again.")
    return data


@contextmanager
def _explaining(path: Path, data: bytes) -> Iterator[None]:
    try:
        yield
    except LimitError:
        raise
    except InputError as error:
        head, extension = data[:64].lstrip().lower(), path.suffix.lower()
        cures = (cure for start, own, cure in _SIGNATURES if head.startswith(start) and extension not in own)
        cure = next(cures, "Export or copy it again.")
        raise InputError(f"Can't read {path.name}: {error} {cure}") from error
