"""The items that a 3MF or an AMF file sends to the printer, read together or one by one."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic

from ...runtime.arrays import Floats
from ..refusals import UnsupportedError
from ..stored import Omission
from .assembly import Assembly, Key
from .model import Contents, Model

_LEFT_OUT = {
    Omission.NOT_PRINTED: "Objects that the file marks as not printed were left out",
    Omission.OFF_PLATE: "Objects that lie on no plate were left out",
}


@dataclass(frozen=True, eq=False)
class Item(Generic[Key]):
    name: str
    key: Key
    matrix: Floats
    plate: str = ""
    omission: Omission | None = None


@dataclass(frozen=True, eq=False)
class Build(Generic[Key]):
    assembly: Assembly[Key]
    items: list[Item[Key]]
    units: str
    describe: Callable[[list[Key]], list[str]]  # what was done to these objects

    def whole(self, name: str) -> Model:
        printed = [item for item in self.items if not item.omission]
        if len(plates := {item.plate for item in printed} - {""}) > 1:
            raise UnsupportedError(
                f"it holds {len(plates)} plates, which are printed apart. "
                "Plan it with `depowder batch`, or export one object."
            )
        counts = Counter(item.omission for item in self.items)
        notes = [f"{text}: {counts[why]:,}." for why, text in _LEFT_OUT.items() if counts[why]]
        if self.items and not printed:
            raise UnsupportedError("none of its objects is set to be printed. Switch one on in the slicer.")
        return self._model(name, printed, notes)

    def each(self) -> Contents:
        printed = [item for item in self.items if not item.omission]
        self.assembly.check([(item.key, item.matrix) for item in printed])
        contents = Contents(omitted=[(item.name, item.omission) for item in self.items if item.omission])
        for item in printed:
            if len((model := self._model(item.name, [item], [])).mesh.faces):
                contents.models.append(model)
            else:
                contents.omitted.append((item.name, Omission.NOT_PRINTED))
        return contents

    def _model(self, name: str, items: list[Item[Key]], notes: list[str]) -> Model:
        roots = [(item.key, item.matrix) for item in items]
        mesh = self.assembly.flattened(roots)
        notes = self.describe(self.assembly.keys_under(roots)) + notes
        return Model(name, mesh, self.units, "z", tuple(notes), items[0].plate if items else "")
