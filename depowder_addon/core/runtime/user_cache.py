"""Where results that can be made again are kept between runs."""

import os
import sys
import tempfile
from pathlib import Path


def cache_folder(name: str) -> Path:
    """A writable folder, never inside the add-on. `DEPOWDER_CACHE` moves it."""
    folder = _preferred_root() / name
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            return folder
    except OSError:
        pass
    # Compiled code is loaded from here, so a folder with a guessable name in a shared place won't do.
    return Path(tempfile.mkdtemp(prefix="depowder-"))


def _preferred_root() -> Path:
    if chosen := os.environ.get("DEPOWDER_CACHE"):
        return Path(chosen)
    defaults = {"win32": "AppData/Local", "darwin": "Library/Caches"}
    variable = "LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"
    return Path(os.environ.get(variable) or Path.home() / defaults.get(sys.platform, ".cache")) / "depowder"
