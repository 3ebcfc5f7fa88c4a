"""Where a description's packages and meshes are, on a computer that may have no ROS."""

import os
import re
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

from ...runtime.errors import InputError

_WORKSPACE_DEPTH = 4  # folders above a URDF's in which other repositories are looked for


def find_package(name: str, folder: Path) -> Path | None:
    """The ROS package that holds `folder`, or stands beside or above it, or is installed."""
    if not re.fullmatch(r"\w[\w.-]*", name):
        return None
    return next((place for place in _places(name, folder.resolve()) if _is_folder(place)), None)


def _places(name: str, folder: Path) -> Iterator[Path]:
    roots = [folder, *folder.parents]
    # A download's folder seldom has the name of the package in it.
    yield from (root for root in roots if _declared_name(root) == name)
    yield from (root / name for root in roots)
    for variable, below in (("AMENT_PREFIX_PATH", "share"), ("ROS_PACKAGE_PATH", "")):
        yield from (
            Path(root, below, name) for root in os.environ.get(variable, "").split(os.pathsep) if root
        )
    for root in roots[:_WORKSPACE_DEPTH]:
        for child in _children(root):
            yield from (place for place in (child, child / name) if _declared_name(place) == name)


def _declared_name(folder: Path) -> str | None:
    try:
        text = (folder / "package.xml").read_text("utf-8", "replace")
    except OSError:
        return None
    return found[1] if (found := re.search(r"<name>\s*([^<\s]+)", text)) else None


def _children(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError:
        return []


def find_mesh(reference: str, folder: Path) -> Path:
    """The file of a <mesh filename>, for a URDF in `folder`."""
    for place in _mesh_places(reference, folder):
        if os.path.isfile(place):  # noqa: PTH113 (Path's raises for a name that is too long, or forbidden)
            return place
    raise InputError(
        f"The URDF's mesh {reference!r} is not in or above {folder}. Put it there, or mend the path."
    )


def _mesh_places(reference: str, folder: Path) -> Iterator[Path]:
    for spelling in dict.fromkeys([reference, unquote(reference).replace("\\", "/")]):
        scheme, _, inside = spelling.partition("://")
        if scheme not in ("package", "model"):
            yield folder / local_path(spelling)
            continue
        name, _, rest = inside.partition("/")
        if package := find_package(name, folder):
            yield package / rest
        yield from (root / end for root in (folder, *folder.resolve().parents) for end in (inside, rest))


def local_path(reference: str) -> str:
    """A `file:` address as a path (RFC 8089), or as makers write one: `file://` and then any path."""
    path = re.sub(r"^file:(//(localhost(?=/))?)?", "", reference, flags=re.IGNORECASE)
    return re.sub(r"^/([A-Za-z])[:|](?=[/\\])", r"\1:", path)  # a drive's letter stands after a slash


def _is_folder(place: Path) -> bool:
    return os.path.isdir(place)  # noqa: PTH112 (as for a file)
