"""Powder that is sealed inside a part."""

from dataclasses import dataclass

from ..runtime.arrays import Bools


@dataclass(frozen=True, eq=False)
class TrappedPowder:
    walls: Bools  # (f,) the faces round it
    cavities: int
    volume: float
    exact: bool  # not where several bodies seal a space together

    @property
    def amount(self) -> str:
        cm3 = self.volume * 1e6
        return "about " * (not self.exact) + (f"{cm3:,.0f}" if cm3 >= 100 else f"{cm3:.3g}") + " cm³"

    @property
    def warning(self) -> str:
        holders = "1 sealed cavity holds" if self.cavities == 1 else f"{self.cavities:,} sealed cavities hold"
        return f"Trapped powder: {holders} {self.amount} that no jet can reach. Add drain holes."
