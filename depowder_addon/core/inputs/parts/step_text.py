"""What Open CASCADE does not tell about a STEP file: its unit of length, and its parts in other files."""

import math
import re
from collections import Counter

from ..refusals import UnsupportedError
from ..text import decode_text
from ..units import METRES

_STRING_OR_COMMENT = re.compile(rb"('[^']*')|/\*.*?\*/", re.DOTALL)
_ARGUMENTS = rb"((?:'[^']*'|[^';])*+);"
_PREFIXES = {b"$": 1.0, b".CENTI.": 1e-2, b".MILLI.": 1e-3, b".MICRO.": 1e-6}
_MOST_CONVERSIONS = 4  # a foot may be stated in inches, and those in millimetres
_MOST_CONTEXTS = 50  # that are looked at; an assembly has one for each part
_DOCUMENT = re.compile(
    rb"(?:DOCUMENT(?:_FILE)?|EXTERNAL_(?:IDENTIFICATION_ASSIGNMENT|SOURCE))\s*\(" + _ARGUMENTS
)
_STEP_FILE = re.compile(r".+\.(ste?p|stp[zx]|p21)", re.IGNORECASE)
_ANY_FILE = re.compile(r".+\.[a-z]\w{1,9}", re.IGNORECASE)
_SURFACE = re.compile(rb"ADVANCED_FACE|FACE_SURFACE|_SHELL\s*\(|TRIANGULATED_|TESSELLATED_|_SURFACE\s*\(")


def without_comments(text: bytes) -> bytes:
    """Also without line ends, which may fall anywhere in a STEP file and mean nothing."""
    text = text.replace(b"\n", b"")
    return _STRING_OR_COMMENT.sub(lambda found: found[1] or b"", text) if b"/*" in text else text


def refuse_parts_elsewhere(text: bytes) -> None:
    """The parts that it does hold are not the whole, so they are not read either."""
    names = [name for found in _DOCUMENT.finditer(text) for name in re.findall(rb"'([^']*)'", found[1])]
    if section := re.search(rb"REFERENCE\s*;(.*?)ENDSEC", text):  # the third edition's way
        names += re.findall(rb"<([^#>]*)", section[1])
    assembly, shapes = b"NEXT_ASSEMBLY_USAGE_OCCURRENCE" in text or bool(section), bool(_SURFACE.search(text))
    # A file with shapes of its own may also name its drawing, or the model that it was made from.
    is_part = _STEP_FILE if shapes and b"'external definition'" not in text else _ANY_FILE
    files = list(dict.fromkeys(filter(is_part.fullmatch, map(decode_text, names))))
    if (assembly and (files or not shapes)) or (files and not shapes):
        listed = ", ".join(name[:60] for name in files[:3]) + ", ..." * (len(files) > 3)
        raise UnsupportedError(
            f"it is an assembly whose parts are in other files{f' ({listed})' if files else ''}. "
            "Plan those files, or export the assembly as a single file."
        )


def length_unit(text: bytes) -> str | None:
    """The key of `METRES` that most of its shapes are in; millimetres for another unit; None for none."""
    contexts = re.findall(rb"GLOBAL_UNIT_ASSIGNED_CONTEXT\s*\([^#)]*([^)]*)\)", text)[:_MOST_CONTEXTS]
    uses = Counter(number for context in contexts for number in re.findall(rb"#(\d+)", context))
    votes: Counter[str] = Counter()
    for number, count in uses.items():
        if b"LENGTH_UNIT" in (unit := _entity(text, number)):
            metres = _metres(text, unit, _MOST_CONVERSIONS)
            known = (name for name, length in METRES.items() if math.isclose(metres, length, rel_tol=1e-4))
            votes[next(known, "mm")] += count
    return votes.most_common(1)[0][0] if votes else None


def _entity(text: bytes, number: bytes) -> bytes:
    found = re.search(rb"#%s\s*=%s" % (number, _ARGUMENTS), text)
    return found[1] if found else b""


def _metres(text: bytes, unit: bytes, conversions: int) -> float:
    """NaN if it can't be told."""
    if si := re.search(rb"SI_UNIT\s*\(\s*(\$|\.\w+\.)\s*,\s*\.METRE\.", unit):
        return _PREFIXES.get(si[1], math.nan)
    conversion = re.search(rb"CONVERSION_BASED_UNIT\s*\(\s*'[^']*'\s*,\s*#(\d+)", unit)
    measure = conversion and re.search(
        rb"\(\s*(\d+\.?\d*(?:[Ee][-+]?\d+)?)\s*\)?\s*,\s*#(\d+)", _entity(text, conversion[1])
    )
    if not measure or not conversions:
        return math.nan
    return float(measure[1]) * _metres(text, _entity(text, measure[2]), conversions - 1)
