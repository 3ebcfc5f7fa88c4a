"""A link's <visual> and <collision> elements as meshes."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...geometry.frames import cone_directions
from ...geometry.mesh import Mesh
from ...geometry.shapes import box, convex_hull, cylinder
from ...inputs.units import METRES
from ...runtime.arrays import Floats
from ...runtime.errors import InputError
from .elements import numbers, sizes
from .locating import find_mesh

_THINNEST = 1e-4  # what a plate or a wire of no thickness is given
_SIZES = {"box": (("size", 3),), "cylinder": (("radius", 1), ("length", 1)), "sphere": (("radius", 1),)}


@dataclass(frozen=True, eq=False)
class Shape:
    """A <visual> or <collision> element, not yet loaded."""

    frame: int
    link: str
    placement: Floats  # (4, 4) in that frame, with the joints at zero
    element: Any
    folder: Path

    @property
    def file(self) -> Path | None:
        mesh = self.element.find("geometry/mesh")
        return None if mesh is None else find_mesh(mesh.get("filename", ""), self.folder)

    @property
    def colour(self) -> tuple[float, ...] | None:
        given = self.element.find("material/color")
        if given is None and (material := self.element.find("material")) is not None:
            named = self.element.xpath("/robot/material[@name=$name]/color", name=material.get("name", ""))
            given = named[0] if named else None
        return None if given is None else tuple(numbers(given, "rgba", (0.7, 0.7, 0.7, 1))[:3])

    def load(self) -> Mesh:
        geometry = self.element.find("geometry/*")
        kind = None if geometry is None else geometry.tag
        if kind == "mesh" and (file := self.file):
            from ...inputs.parts import read_model

            model = read_model(file)
            scale = np.multiply(numbers(geometry, "scale", (1, 1, 1)), METRES[model.units or "m"])
            return model.mesh.transformed(self.placement @ np.diag([*scale, 1]))
        if kind not in _SIZES:
            raise InputError(
                f"Link {self.link!r} has a shape that is no mesh, box, cylinder or sphere. Mend the URDF."
            )
        size = np.maximum(_sizes_of(geometry), _THINNEST)
        if kind == "box":
            return box(-size / 2, size / 2).transformed(self.placement)
        if kind == "cylinder":
            half = np.array([0, 0, size[1] / 2])
            return cylinder(-half, half, size[0]).transformed(self.placement)
        # The faces of this hull dip 3 % under its corners.
        return convex_hull(cone_directions(200, np.pi) * size * 1.03).transformed(self.placement)


def shape_elements(link: Any, kind: str) -> list[Any]:
    """Its elements of this kind, or else of the other. A marker of no size is none."""
    found = {
        tag: [element for element in link.findall(tag) if not _is_marker(element.find("geometry/*"))]
        for tag in ("visual", "collision")
    }
    return found[kind] or found["visual"] or found["collision"]


def _is_marker(geometry: Any) -> bool:
    if geometry is not None and geometry.tag == "mesh":
        return not numbers(geometry, "scale", (1, 1, 1)).any()
    return geometry is not None and geometry.tag in _SIZES and not _sizes_of(geometry).any()


def _sizes_of(geometry: Any) -> Floats:
    return np.concatenate([sizes(geometry, name, count) for name, count in _SIZES[geometry.tag]])
