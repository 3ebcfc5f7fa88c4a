"""E57 (ASTM E2807), read by pye57. Its lengths are metres."""

import struct
import tempfile
from pathlib import Path

import numpy as np

from ...runtime.errors import InputError
from .scan import Scan, check_point_count, require_scans_extra

_LENGTH = struct.Struct("<16xQ")  # of the file, in its header


def parse_e57(name: str, data: bytes) -> Scan:
    """All its scans, each moved by its pose, without the points that it marks as invalid."""
    require_scans_extra("pye57")
    import pye57

    if not data.startswith(b"ASTM-E57") or len(data) < _LENGTH.size:
        raise InputError("it does not begin with an E57 header.")
    if _LENGTH.unpack_from(data)[0] != len(data):
        raise InputError("its length is not what its header declares, so it is cut short or damaged.")
    with tempfile.TemporaryDirectory(prefix="depowder-") as scratch:  # the library reads only from disk
        (path := Path(scratch, "scan.e57")).write_bytes(data)
        try:
            with pye57.E57(str(path)) as file:
                headers = [file.get_header(number) for number in range(file.scan_count)]
                check_point_count(sum(header.point_count for header in headers))
                scans = [
                    file.read_scan(number, ignore_missing_fields=True)
                    for number, header in enumerate(headers)
                    if header.point_count
                ]
                posed = len(headers) == 1 and headers[0].has_pose()
                station = np.array(headers[0].translation, float) if posed else np.zeros(3)
        except (InputError, MemoryError):
            raise
        except Exception as error:  # pye57 lets all kinds through
            cause = str(error).strip().partition("\n")[0][:100]
            raise InputError(f"it is not valid E57 ({cause}).") from None
    points = np.column_stack([np.concatenate([scan[f"cartesian{axis}"] for scan in scans]) for axis in "XYZ"])
    # Writers that know no pose put the origin.
    return Scan(name, points.astype(np.float64), "m", station if station.any() else None)
