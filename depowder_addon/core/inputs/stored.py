"""A file on disk or inside an archive, as the readers see it."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from functools import partial
from pathlib import Path, PurePosixPath

from .text import read_bytes


@dataclass(frozen=True)
class Stored:
    name: str  # its extension tells its format
    label: str  # for messages: "gear.stl in order.zip"
    read: Callable[[], bytes]
    beside: Callable[[str], bytes | None]  # the file at this relative path, if there is one

    @property
    def stem(self) -> str:
        return PurePosixPath(self.name).stem

    @property
    def extension(self) -> str:
        return PurePosixPath(self.name).suffix.lower()


class Omission(Enum):
    """Why a file, or an object in one, is passed over."""

    OTHER_KIND = "It is not a kind of file that holds a part."
    NO_PARTS = "It is an archive with no part in it."
    HIDDEN = "It is hidden."
    LINKED_FOLDER = "It is a link to a folder. Name it to have its parts planned."
    NOT_PRINTED = "The file marks it as not printed."
    OFF_PLATE = "It lies on none of the project's plates."


def on_disk(path: Path, data: bytes, most_bytes: int) -> Stored:
    return Stored(path.name, path.name, lambda: data, partial(_beside, path.parent, most_bytes))


def _beside(folder: Path, most_bytes: int, name: str) -> bytes | None:
    exists = os.path.isfile(folder / name)  # noqa: PTH113 (Path's raises for a long name)
    return read_bytes(folder / name, most_bytes) if exists else None
