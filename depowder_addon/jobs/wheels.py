"""All of Blender's extensions share one folder of wheels, where the newest release of each package wins."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ..core.runtime.errors import DepowderError

MANIFEST = Path(__file__).parents[1] / "blender_manifest.toml"


def replaced_wheels() -> str:
    """Which packages are not the ones that this zip was built with, and the cure. Empty if all are."""
    import tomllib
    from importlib.metadata import PackageNotFoundError, distribution

    changes, folders = [], set()
    for wheel in tomllib.loads(MANIFEST.read_text("utf-8")).get("wheels", ()):
        name, ours = Path(wheel).name.split("-")[:2]
        with suppress(PackageNotFoundError):
            found = distribution(name)
            folders.add(found.locate_file(""))
            changes += [] if found.version == ours else [f"{name} {ours} with {found.version}"]
    if folders and (numpy := distribution("numpy")).locate_file("") in folders:
        changes.append(f"Blender's numpy with {numpy.version}")
    if not changes:
        return ""
    return (
        f"Another extension has replaced {', '.join(changes)}, which may be the cause. "
        "Uninstall that extension, install Depowder again, and restart Blender."
    )


@contextmanager
def blaming_other_extensions() -> Iterator[None]:
    """An unforeseen error becomes a `DepowderError` if a wheel has been replaced."""
    try:
        yield
    except DepowderError:
        raise
    except Exception as error:
        if not (advice := replaced_wheels()):
            raise
        raise DepowderError(f"{type(error).__name__}: {str(error).rstrip('.')}. {advice}") from error
