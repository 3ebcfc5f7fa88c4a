"""A library's conversion of a file, run in a child process, where a crash or an endless loop is survived."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from ..runtime.errors import InputError
from .refusals import LimitError

_LONGEST_WAIT = 300  # seconds


def convert_apart(script: str, data: bytes, names: tuple[str, str], failure: str) -> bytes:
    """The script finds `data` under the first of the names, and writes the result under the second."""
    with tempfile.TemporaryDirectory(prefix="depowder-") as scratch:
        source, result = (Path(scratch, name) for name in names)
        source.write_bytes(data)
        # Blender's wheels are on this process's path alone.
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
        try:
            child = subprocess.run(
                [sys.executable, "-c", script],
                cwd=scratch,
                env=environment,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                timeout=_LONGEST_WAIT,
            )
        except subprocess.TimeoutExpired:
            raise LimitError(f"converting it took more than {_LONGEST_WAIT} s.") from None
        if child.returncode or not result.is_file():
            said = child.stderr.decode(errors="replace").strip().rpartition("\n")[2][:200]
            raise InputError(f"{failure}{f' ({said})' if said else ''}.")
        return result.read_bytes()
