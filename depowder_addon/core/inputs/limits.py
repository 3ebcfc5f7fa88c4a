"""How much a file may hold. Each limit is checked before the memory for it is taken."""

from .refusals import LimitError

MOST_TRIANGLES = 10_000_000
MOST_VERTICES = 3 * MOST_TRIANGLES
MOST_BYTES = 3_000_000_000  # of a file; the most triangles as ASCII STL come near it
MOST_UNPACKED_BYTES = 2_000_000_000  # of an archive, or of the models in a 3MF
MOST_COMPRESSION = 200  # of an archive; meshes and scans pack to a twentieth at best
ALWAYS_UNPACKED_BYTES = 64_000_000  # however well it packs
MOST_MEMBERS = 10_000  # of an archive
MOST_ARCHIVE_NESTING = 3
MOST_BEAMS = 50_000  # of the lattices in a 3MF; joining that many takes minutes
MOST_NESTING = 64  # of components or nodes
MOST_PLACEMENTS = 100_000  # of components or nodes, each copy counted


def check_count(triangles: int, vertices: int = 0) -> None:
    for count, most, things in (
        (triangles, MOST_TRIANGLES, "triangles"),
        (vertices, MOST_VERTICES, "vertices"),
    ):
        if count > most:
            raise LimitError(f"it has at least {count:,} {things}; the limit is {most:,}.")


def check_beams(count: int) -> None:
    if count > MOST_BEAMS:
        raise LimitError(f"it has at least {count:,} beams; the limit is {MOST_BEAMS:,}.")
