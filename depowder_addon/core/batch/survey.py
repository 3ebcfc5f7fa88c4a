"""A first look at a file: the parts that it holds, and how to know their twins."""

import hashlib
import pickle
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..inputs.parts import Model, read_contents
from ..inputs.scans import holds_scan
from ..model.sources import Source, file_digest, record_sources
from ..runtime.progress import Progress
from ..settings import Settings
from .entry import Entry
from .finding import folder_names

_GRAIN = 1e-7  # of a part's size: shapes that agree this closely are the same


@dataclass(frozen=True)
class Piece:
    """One part of a file."""

    file: Path
    sources: tuple[Source, ...]
    fingerprint: str
    effort: float  # grows with the time that it will take
    plate: str = ""
    name: str = ""  # in a build or an archive of several, its name, which no other there has
    model_file: Path | None = None  # and its pickled `Model`, so that the build is read only once


@dataclass(frozen=True)
class Survey:
    pieces: list[Piece]
    others: list[Entry]  # what else a build or an archive holds, which is passed over or can't be read


def survey(file: Path, settings: Settings, scratch: Path, progress: Progress) -> Survey:
    progress("Reading the part", 0.0)
    sources = record_sources(file, settings)
    if settings.strategy == "polish" and holds_scan(file):
        return Survey([Piece(file, sources, file_digest(file) or str(file), 0.0)], [])
    contents = read_contents(file)
    others = [Entry(name, file, "failed", message=message) for name, message in contents.failed]
    others += [Entry(name, file, "passed over", message=why.value) for name, why in contents.omitted]
    models = contents.models
    pieces = [
        Piece(file, sources, fingerprint(model, settings), model.mesh.area, model.plate) for model in models
    ]
    if len(models) == 1 and not others:
        return Survey(pieces, others)
    names = folder_names(model.name for model in models)
    named = [
        replace(piece, name=name, model_file=_stored(replace(model, name=name), scratch))
        for piece, model, name in zip(pieces, models, names, strict=True)
    ]
    return Survey(named, others)


def fingerprint(model: Model, settings: Settings) -> str:
    """The same for the same triangles in the same order, under any name and wherever they lie."""
    lower, upper = model.mesh.bounds
    grain = 2.0 ** np.round(np.log2(float((upper - lower).max()) * _GRAIN or 1.0))
    origin = 0.0 if settings.part.in_place else lower
    # The odd offset keeps round coordinates away from the steps, where a last bit would tip them.
    steps = np.floor((model.mesh.vertices - origin) / grain + 1 / np.pi)
    digest = hashlib.sha256(repr((model.units, model.up, float(grain))).encode())
    digest.update(steps[model.mesh.faces])
    return digest.hexdigest()


def _stored(model: Model, scratch: Path) -> Path:
    with tempfile.NamedTemporaryFile(dir=scratch, delete=False) as file:
        pickle.dump(model, file)
    return Path(file.name)
