"""Which files a batch holds, and the folder that each one's results go to."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path

from ..runtime.errors import InputError

LONGEST_NAME = 60  # characters, each of up to four bytes; file systems take 255 bytes
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)  # no folder's name on Windows


def find_files(places: Iterable[Path], extensions: Collection[str]) -> list[Path]:
    """The files that are named, and those with these extensions in and below the folders. Each once."""
    files: dict[str, Path] = {}
    for place in places:
        if not os.path.lexists(place):
            raise InputError(f"There is no file or folder {place}. Check the name.")
        found = list(_files_below(place, extensions)) if place.is_dir() else [place]
        if not found:
            raise InputError(f"{place} holds no parts. A part's file ends in {', '.join(extensions)}.")
        for file in found:
            files.setdefault(os.path.abspath(file), file)  # noqa: PTH100 - a link keeps its own name
    return list(files.values())


def file_labels(files: Sequence[Path]) -> list[str]:
    """Each file's stem, with its folder or its extension where that is needed to tell it from others."""
    stems = Counter(file.stem.casefold() for file in files)
    names = Counter(file.name.casefold() for file in files)

    def label(file: Path) -> str:
        if stems[file.stem.casefold()] == 1:
            return file.stem
        if names[file.name.casefold()] == 1:
            return f"{file.stem}-{file.suffix[1:]}"
        return f"{file.absolute().parent.name}-{file.stem}"

    return [label(file) for file in files]


def folder_names(labels: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """A name for each label that any file system accepts, and that differs from the others in every case."""
    used = {name.casefold() for name in taken}
    names = []
    for label in labels:
        plain = re.sub(r"[^\w .()+,-]+", "_", unicodedata.normalize("NFC", label))
        name = stem = plain[:LONGEST_NAME].strip(" .").lstrip("+- .") or "part"
        if _DEVICES.fullmatch(stem):
            name = stem = f"_{stem}"
        copy = 1
        while name.casefold() in used:
            copy += 1
            name = f"{stem}-{copy}"
        used.add(name.casefold())
        names.append(name)
    return names


def _files_below(folder: Path, extensions: Collection[str]) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise InputError(f"Can't read the folder {error.filename}: {error.strerror}.") from error

    # Hidden files include the ._name.stl that macOS leaves beside each real one.
    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        for name in sorted(names):
            if not name.startswith(".") and Path(name).suffix.lower() in extensions:
                yield Path(parent, name)
