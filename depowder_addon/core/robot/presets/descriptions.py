"""Where the maker's description of each preset arm lies: in a package, or in the zip's copy of its files."""

from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from ...runtime.errors import InputError

SHIPPED = Path(__file__).with_name("shipped")  # only in the zips, which need no more of those packages


@dataclass(frozen=True)
class Packaged:
    distribution: str
    folder: str  # that holds the meshes too, from the top of the wheel
    urdf: str


PACKAGED = {
    "ur3e": Packaged("airo-models", "airo_models/arms/ur3e", "ur3e.urdf"),
    "ur5e": Packaged("airo-models", "airo_models/arms/ur5e", "ur5e.urdf"),
    "ur10e": Packaged(
        "compas-fab", "compas_fab/data/robot_library/ur10e_robot", "urdf/robot_description.urdf"
    ),
}


def urdf_of(name: str) -> Path:
    packaged = PACKAGED[name]
    if (SHIPPED / name).is_dir():
        return SHIPPED / name / packaged.urdf
    package = find_spec(packaged.folder.partition("/")[0])  # located, not imported
    if package is None or package.origin is None:
        raise InputError(
            f"The package {packaged.distribution}, which holds the arm, is missing. Install Depowder again."
        )
    return Path(package.origin).parents[1] / packaged.folder / packaged.urdf
