"""How much a part's file may hold. Each limit is checked before the memory for it is taken."""

from ...runtime.errors import InputError

MOST_TRIANGLES = 10_000_000
MOST_VERTICES = 3 * MOST_TRIANGLES
MOST_BYTES = 3_000_000_000  # of a file; the most triangles as ASCII STL come near it
MOST_UNPACKED_BYTES = 2_000_000_000  # of the models in a 3MF
MOST_NESTING = 64  # of components or nodes
MOST_PLACEMENTS = 100_000  # of components or nodes, each copy counted


class LimitError(InputError):
    """The file may well be sound, but it is too large."""


def check_count(triangles: int, vertices: int = 0) -> None:
    for count, most, things in (
        (triangles, MOST_TRIANGLES, "triangles"),
        (vertices, MOST_VERTICES, "vertices"),
    ):
        if count > most:
            raise LimitError(f"it has at least {count:,} {things}; the limit is {most:,}.")
