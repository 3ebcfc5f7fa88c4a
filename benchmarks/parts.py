"""The parts of parts.toml, from a folder or else downloaded into it: python -m benchmarks.parts [FOLDER]"""

import argparse
import hashlib
import io
import tomllib
import zipfile
from dataclasses import dataclass
from http.client import HTTPException
from pathlib import Path
from urllib.parse import quote
from urllib.request import urlopen

import numpy as np
import trimesh

FOLDER = Path(__file__).resolve().parents[1] / "build/parts"
HOST = "https://raw.githubusercontent.com"
TIMEOUT = 60  # s


@dataclass(frozen=True)
class ListedPart:
    file: Path
    url: str
    sha256: str
    member: str | None = None
    scale: float | None = None
    y_up: bool = False

    def file_in(self, folder: Path) -> Path:
        """A file that is there already is taken as it is."""
        target = folder / self.file
        if not target.is_file():
            try:
                content = self._prepared(self._download())
                target.parent.mkdir(parents=True, exist_ok=True)
                partial = target.with_suffix(".partial")
                partial.write_bytes(content)
                partial.replace(target)
            except (OSError, HTTPException) as error:
                raise SystemExit(
                    f"{target} is missing, and could not be made from {self.url}: {error}. "
                    "Try again, or name a folder that holds the parts."
                ) from error
        return target

    def _download(self) -> bytes:
        with urlopen(self.url, timeout=TIMEOUT) as response:
            content = response.read()
        if hashlib.sha256(content).hexdigest() != self.sha256:
            raise OSError("its checksum is not the listed one")
        return zipfile.ZipFile(io.BytesIO(content)).read(self.member) if self.member else content

    def _prepared(self, content: bytes) -> bytes:
        if self.scale is None:
            return content
        kind = (self.member or self.url).rpartition(".")[2].lower()
        mesh = trimesh.load_mesh(io.BytesIO(content), file_type=kind)
        x, y, z = mesh.vertices.T * self.scale
        points = np.column_stack([x, -z, y] if self.y_up else [x, y, z])
        low, high = points.min(axis=0), points.max(axis=0)
        points -= [*(low + high)[:2] / 2, low[2]]
        faces = mesh.faces[:, ::-1] if mesh.is_watertight and mesh.volume < 0 else mesh.faces
        return trimesh.Trimesh(points, faces, process=False).export(file_type="ply")


def listed_parts(*groups: str) -> list[ListedPart]:
    """The parts of these groups: "printed", "bench" or "raw"."""
    listing = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    parts = []
    for file, entry in listing["parts"].items():
        source = listing["sources"][entry["source"]]
        url = f"{HOST}/{source['repository']}/{source['commit']}/{quote(entry['path'])}"
        options = {key: entry[key] for key in ("member", "scale", "y_up") if key in entry}
        parts.append(ListedPart(Path(file), url, entry["sha256"], **options))
    return [part for group in groups for part in parts if part.file.parent.name == group]


def part_file(file: str, folder: Path) -> Path:
    """The path of one part, such as "bench/bunny.ply"."""
    return next(part for part in listed_parts(Path(file).parent.name) if part.file == Path(file)).file_in(
        folder
    )


def add_folder_flag(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--folder", type=Path, default=FOLDER, help="where the parts are, or go (default: build/parts)"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?", default=FOLDER)
    folder = parser.parse_args().folder
    for part in listed_parts("printed", "bench", "raw"):
        print(part.file_in(folder), flush=True)


if __name__ == "__main__":
    main()
