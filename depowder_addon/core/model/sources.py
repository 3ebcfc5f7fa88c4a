"""The files that a plan was made from, so that a stale plan can be told from a current one."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from ..runtime.errors import InputError
from ..settings import Settings


@dataclass(frozen=True)
class Source:
    path: str  # absolute, on the computer that planned
    digest: str  # SHA-256 of the file's bytes


def record_sources(part_file: Path | None, settings: Settings) -> tuple[Source, ...]:
    """The part's file, and each file that a setting names. Call it before they are read."""
    values = settings.values()
    paths = [] if part_file is None else [part_file]
    for key, declaration in settings.declared():
        if declaration.path:
            names = values[key] if isinstance(values[key], tuple) else (values[key],)
            paths += [Path(name) for name in names if name and name not in declaration.choices]
    # The reader of a file that is missing has the better message for it.
    digests = {str(path.absolute()): file_digest(path) for path in paths}
    return tuple(Source(path, digest) for path, digest in digests.items() if digest)


def require_current(sources: Iterable[Source]) -> None:
    """Refuse if a source has changed. One that is absent is no fault: plans travel without them."""
    for source in sources:
        if file_digest(Path(source.path)) not in (None, source.digest):
            raise InputError(f"The plan is stale: {source.path} has changed since it was made. Plan again.")


def file_digest(path: Path) -> str | None:
    """None unless it is an ordinary file that can be read."""
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except (OSError, ValueError):
        return None
