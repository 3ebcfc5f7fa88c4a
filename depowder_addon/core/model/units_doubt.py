"""A reason to think that a part was read in the wrong units."""

from dataclasses import dataclass

UNIT_NAMES = {"m": "metres", "cm": "centimetres", "mm": "millimetres", "in": "inches"}


@dataclass(frozen=True)
class OddSize:
    """A longest side that is unusual for the cell."""

    size: float  # metres
    small: bool  # or else large
    units: str  # in which it was read
    scale: float
    likelier: tuple[tuple[str, float], ...]  # other units, each with the size that it would give

    def finding(self, name: str) -> str:
        scaled = f" at scale {self.scale:g}" if self.scale != 1 else ""
        units = UNIT_NAMES.get(self.units, self.units)
        return f"{name} is {_length(self.size)} across when read in {units}{scaled}"

    def cure(self) -> str:
        options = [
            f"in {UNIT_NAMES[units]} it would be {_length(size)} (--units {units})"
            for units, size in self.likelier
        ]
        return f"Check its units: {'; '.join(options)}." if options else "Check its units, or set --scale."


@dataclass(frozen=True)
class UnitsDoubt:
    read_in: str
    overridden: str | None = None  # the file's own units, if the user asked for others
    odd_size: OddSize | None = None

    def sentences(self, name: str) -> list[str]:
        said = []
        if self.overridden:
            said.append(
                f"The file states its units as {self.overridden}; it was read in {self.read_in}, as asked."
            )
        if odd := self.odd_size:
            said.append(
                f"{odd.finding(name)}, which is unusually {'small' if odd.small else 'large'}. {odd.cure()}"
            )
        return said


def _length(metres: float) -> str:
    return f"{metres:.4g} m" if metres >= 1 else f"{metres * 1e3:.3g} mm"
