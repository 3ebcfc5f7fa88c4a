"""A 3MF's beam lattice, as its elements state it."""

from array import array
from enum import IntEnum

from ..limits import check_beams


class Cap(IntEnum):
    SPHERE = 0
    HEMISPHERE = 1
    BUTT = 2


class Lattice:
    """Attributes come without their namespaces, since those of balls have moved between versions."""

    def __init__(self, attributes: dict[str, str]) -> None:
        self.least_length = float(attributes.get("minlength", 0))
        # Files from before version 1.0 say "clipping".
        clipping = _choice(
            attributes.get("clippingmode", attributes.get("clipping", "none")), "inside outside"
        )
        self.keeps_inside = clipping == "inside"
        self.clip_id = None if clipping == "none" else attributes["clippingmesh"].strip()
        self.ends, self.radii, self.caps = array("q"), array("d"), array("b")  # two for each beam
        self.balls: dict[int, float] = {}  # a radius for each vertex that has one
        self._ball_mode = _choice(attributes.get("ballmode", "none"), "mixed all")
        self._defaults = attributes

    def add_beam(self, attributes: dict[str, str]) -> None:
        ends = int(attributes["v1"]), int(attributes["v2"])
        first = float(attributes.get("r1") or self._defaults["radius"])
        self.ends.extend(ends)
        self.radii.extend((first, float(attributes.get("r2", first))))
        for key in "cap1", "cap2":
            cap = attributes.get(key) or self._defaults.get("cap", "sphere")
            if cap.upper() not in Cap.__members__:
                raise ValueError(f"{cap[:30]!r} is no kind of cap")
            self.caps.append(Cap[cap.upper()])
        if self._ball_mode == "all":
            for end in ends:
                self.balls.setdefault(end, float(self._defaults["ballradius"]))
        check_beams(len(self.ends) // 2)

    def add_ball(self, attributes: dict[str, str]) -> None:
        if self._ball_mode != "none":
            (vertex,) = array("q", [int(attributes["vindex"])])  # which refuses a number beyond 64 bits
            self.balls[vertex] = float(attributes.get("r") or self._defaults["ballradius"])


def _choice(value: str, others: str) -> str:
    if value not in ("none", *others.split()):
        raise ValueError(f"{value[:30]!r} is no mode of a lattice")
    return value
