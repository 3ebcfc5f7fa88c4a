"""Mesh files. Each reader is loaded when it is needed, and says what is wrong without the file's name."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ...runtime.errors import InputError
from .. import archives
from ..extensions import MESHES, SCANS
from ..limits import MOST_BYTES
from ..refusals import explaining
from ..stored import Omission, Stored, on_disk
from ..text import read_bytes
from ..units import METRES
from .build import Build
from .model import Contents, Model
from .obj import parse_obj
from .off import parse_off
from .ply_mesh import parse_ply_mesh
from .stl import check_stl_header, parse_stl

__all__ = ["EXTENSIONS", "METRES", "Contents", "Model", "read_contents", "read_model", "read_objects"]

EXTENSIONS = MESHES + archives.EXTENSIONS

_UNITLESS = {".obj": parse_obj, ".ply": parse_ply_mesh, ".off": parse_off}
_NAMES_SHOWN = 3

# How other files begin, the extensions that they should have, and what to do about one.
_SIGNATURES = (
    (b"ply", (".ply",), "It looks like PLY: rename it to .ply."),
    (b"off", (".off",), "It looks like OFF: rename it to .off."),
    (b"solid", (".stl",), "It looks like STL: rename it to .stl."),
    (b"gltf", (".glb", ".gltf"), "It looks like glTF: rename it to .glb."),
    (b"#vrml", (".wrl", ".vrml"), "It looks like VRML: rename it to .wrl."),
    (b"iso-10303", (".step", ".stp"), "It looks like STEP: rename it to .step."),
    (b"pk\3\4", (".3mf", ".amf", *archives.EXTENSIONS), "It looks like a zip archive: rename it to .zip."),
    (b"\x1f\x8b", (".wrl", *archives.EXTENSIONS), "It is compressed with gzip: add .gz to its name."),
    (b"<!doctype html", (), "It is a web page: download the part again."),
    (b"version https://git-lfs", (), "It is a Git LFS pointer: run `git lfs pull`."),
)


def read_model(path: Path) -> Model:
    """All that the file holds, as one model. An archive must hold one part's file."""
    files = _unpacked(path := Path(path))
    parts = [file for file in files if file.extension in MESHES]
    if not parts:
        held = f"only {_listed(files)}" if files else "nothing"
        raise InputError(f"{path.name} holds {held}. A part's file ends in {', '.join(MESHES)}.")
    if len(parts) > 1:
        raise InputError(
            f"{path.name} holds {len(parts):,} parts: {_listed(parts)}. "
            "Plan them with `depowder batch`, or unpack the one that you want."
        )
    with _reading(parts[0]) as data:
        found = _parse(parts[0], data)
        return _with_faces(found.whole(parts[0].stem) if isinstance(found, Build) else found)


def read_contents(path: Path) -> Contents:
    """Each item of a build and each file of an archive as a model of its own, named as the file if alone."""
    files, contents = _unpacked(path := Path(path)), Contents()
    if not any(file.extension in MESHES for file in files):
        return Contents(omitted=[(path.name, Omission.NO_PARTS)])
    for file in files:
        if file.extension not in MESHES:
            contents.omitted.append((file.name, Omission.OTHER_KIND))
            continue
        try:
            found = _file_contents(file)
        except InputError as error:
            if len(files) == 1:
                raise
            found = Contents(failed=[(file.stem, str(error))])
        if len(files) > 1 and len(found.models) == 1:
            found.models = [replace(found.models[0], name=file.stem)]
        contents.models += found.models
        contents.omitted += found.omitted
        contents.failed += found.failed
    return contents


def read_objects(path: Path) -> list[Model]:
    """The models of `read_contents`, if every one can be read."""
    if (contents := read_contents(path)).failed:
        raise InputError(contents.failed[0][1])
    return contents.models


def _file_contents(file: Stored) -> Contents:
    with _reading(file) as data:
        found = _parse(file, data)
        if not isinstance(found, Build):
            return Contents([_with_faces(found)])
        if not found.items:
            raise InputError("its build is empty.")
        return found.each()


def _parse(file: Stored, data: bytes) -> Model | Build[Any]:
    name, extension = file.stem, file.extension
    if extension == ".stl":
        return parse_stl(name, data)
    if extension in _UNITLESS:
        return Model(name, _UNITLESS[extension](data))
    if extension == ".3mf":
        from .three_mf import parse_3mf

        return parse_3mf(data)
    if extension == ".amf":
        from .amf import parse_amf

        return parse_amf(data)
    if extension in (".wrl", ".vrml"):
        from .vrml import parse_vrml

        return parse_vrml(name, data)
    if extension == ".dae":
        from .dae import parse_dae

        return parse_dae(name, data)
    if extension in (".glb", ".gltf"):
        from .gltf import parse_gltf

        return Model(name, parse_gltf(data, file.beside), "m", "y")
    from .step import parse_step

    return parse_step(name, data)


def _with_faces(model: Model) -> Model:
    if not len(model.mesh.faces):
        points = len(model.mesh.vertices)
        raise InputError(f"it has {points:,} points and no faces." if points else "it has no faces.")
    return model


def _listed(files: list[Stored]) -> str:
    return ", ".join(file.name[:60] for file in files[:_NAMES_SHOWN]) + ", ..." * (len(files) > _NAMES_SHOWN)


def _unpacked(path: Path) -> list[Stored]:
    extension = path.suffix.lower()
    if os.path.isfile(path):  # noqa: PTH113 (Path's raises for a name that is too long, or forbidden)
        if extension not in EXTENSIONS:
            raise _wrong_kind(path)
        if extension == ".stl":
            with explaining(path.name):
                check_stl_header(path)
    if not (data := read_bytes(path, MOST_BYTES)):
        raise InputError(f"{path.name} is empty. Export or copy it again.")
    with _reading(file := on_disk(path, data, MOST_BYTES)):
        return archives.unpack(file)


def _wrong_kind(path: Path) -> InputError:
    meshes = ", ".join(EXTENSIONS)
    if path.suffix.lower() in SCANS:
        return InputError(
            f"{path.name} is not a mesh. Use {meshes}. If it is a scan of the part, use --strategy polish."
        )
    return InputError(f"{path.name} is not a kind of file that can be read. Use {meshes}.")


@contextmanager
def _reading(file: Stored) -> Iterator[bytes]:
    """The file's bytes. A reader's complaint gains the file's name and a cure."""
    with explaining(file.label):
        data = file.read()
    head = data[:64].lstrip().lower()
    cures = (cure for start, own, cure in _SIGNATURES if head.startswith(start) and file.extension not in own)
    with explaining(file.label, *islice(cures, 1)), np.errstate(all="ignore"):  # NaN is looked for later
        yield data
