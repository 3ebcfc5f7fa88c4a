"""Which files a batch holds, and the folder that each one's results go to."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ..inputs.stored import Omission
from ..runtime.errors import InputError

LONGEST_NAME = 60  # characters, each of up to four bytes; file systems take 255 bytes
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)  # no folder's name on Windows


class Found(NamedTuple):
    files: list[Path]
    passed_over: dict[Path, Omission]


def find_files(
    places: Iterable[Path], extensions: Collection[str], is_result: Callable[[Path], bool] = lambda _: False
) -> Found:
    """The files that are named, and those with these extensions in and below the folders. Each once."""
    found: dict[str, tuple[Path, Omission | None]] = {}
    for place in places:
        if not os.path.lexists(place):
            raise InputError(f"There is no file or folder {place}. Check the name.")
        below = list(_files_below(place, extensions, is_result)) if place.is_dir() else [(place, None)]
        if all(omission for _, omission in below):
            others = ", ".join(file.name for file, _ in below[:3]) + ", ..." * (len(below) > 3)
            raise InputError(
                f"{place} holds no parts{f', only {others}' if below else ''}. "
                f"A part's file ends in {', '.join(extensions)}."
            )
        for file, omission in below:
            key = os.path.abspath(file)  # noqa: PTH100 - a link keeps its own name
            if key not in found or found[key][1]:
                found[key] = file, omission
    return Found(
        [file for file, omission in found.values() if not omission],
        {file: omission for file, omission in found.values() if omission},
    )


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


def _files_below(
    folder: Path, extensions: Collection[str], is_result: Callable[[Path], bool]
) -> Iterator[tuple[Path, Omission | None]]:
    def refuse(error: OSError) -> None:
        raise InputError(f"Can't read the folder {error.filename}: {error.strerror}.") from error

    for parent, folders, names in os.walk(folder, onerror=refuse):
        inner, folders[:] = sorted(folders), []
        for name in (*sorted(names), *inner):
            if is_result(path := Path(parent, name)):
                continue
            if name.startswith("."):  # such as the ._name.stl that macOS leaves beside each real one
                yield path, Omission.HIDDEN
            elif name not in inner:
                yield path, None if path.suffix.lower() in extensions else Omission.OTHER_KIND
            elif path.is_symlink():
                yield path, Omission.LINKED_FOLDER
            else:
                folders.append(name)
