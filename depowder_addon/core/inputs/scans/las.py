"""LAS and its compressed form LAZ, read by laspy."""

import io
import re
import struct
from typing import Any

import numpy as np

from ...runtime.errors import InputError
from ..conversion import convert_apart
from ..limits import MOST_UNPACKED_BYTES
from .scan import Scan, check_point_count, require_scans_extra

_COUNTS = struct.Struct("<94xHII")  # the header's size, the offset of the points, and the records between
_RECORD_HEADER = 54  # bytes
_LINEAR_UNITS_KEY, _FEET = 3076, (9002, 9003)  # in GeoTIFF's keys
_UNIT = re.compile(r'(?:LENGTH)?UNIT\s*\[\s*"([^"]*)"')  # in well-known text
# lazrs aborts its process on some damaged files.
_UNPACK = "import laspy; laspy.read('scan.laz', laz_backend=laspy.LazBackend.Lazrs).write('scan.las')"
_CHUNK = 1 << 20  # points


def parse_las(name: str, data: bytes) -> Scan:
    """In metres, unless its coordinate system is in feet. Points flagged as withheld count as deleted."""
    require_scans_extra("laspy")
    import laspy

    if not data.startswith(b"LASF") or len(data) < _COUNTS.size:
        raise InputError("it does not begin with a LAS header.")
    header_size, offset, records = _COUNTS.unpack_from(data)
    if not header_size + records * _RECORD_HEADER <= offset <= len(data):
        raise InputError("it is shorter than its header declares, so it is cut short.")
    try:
        with laspy.open(io.BytesIO(data), read_evlrs=False) as reader:
            header, pieces = reader.header, [np.zeros((0, 3))]
            check_point_count(header.point_count)
            size = header.point_count * header.point_format.size
            if header.are_points_compressed and size <= MOST_UNPACKED_BYTES:
                require_scans_extra("lazrs")
                failure = "its compressed points are cut short or damaged"
                return parse_las(name, convert_apart(_UNPACK, data, ("scan.laz", "scan.las"), failure))
            if size > len(data) - offset:
                raise InputError(
                    f"it declares {header.point_count:,} points and holds fewer, so it is cut short."
                )
            for chunk in reader.chunk_iterator(_CHUNK):
                pieces.append(np.column_stack([chunk.x, chunk.y, chunk.z])[~np.array(chunk.withheld, bool)])
            return Scan(name, np.concatenate(pieces), _units(header.vlrs))
    except (InputError, MemoryError):
        raise
    except Exception as error:  # laspy lets all kinds through
        raise InputError(f"it is not valid LAS ({str(error)[:100]}).") from error


def _units(records: list[Any]) -> str:
    for record in records:
        names = _UNIT.findall(getattr(record, "string", ""))
        keys = {key.id: key.value_offset for key in getattr(record, "geo_keys", ())}
        if keys.get(_LINEAR_UNITS_KEY) in _FEET or any(
            re.search("f(oo|ee)t", name.lower()) for name in names
        ):
            return "ft"
    return "m"
