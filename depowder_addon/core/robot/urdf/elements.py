"""A URDF's XML, and the numbers in it."""

from pathlib import Path
from typing import Any

import numpy as np

from ...geometry.frames import pose
from ...runtime.arrays import Floats
from ...runtime.errors import InputError
from ...settings.cell import ARMS

_LARGEST = 1e20  # some exporters write 1e16 for "no limit"
_LONGEST = 100.0  # metres


def read_robot(path: Path) -> Any:
    """The <robot> element, with any xacro in it expanded."""
    try:
        text = path.read_bytes()
    except OSError as error:
        raise InputError(
            f"Can't read the arm {str(path)!r}: {error.strerror}. Give {', '.join(ARMS)} or a URDF file."
        ) from error
    robot = _parse(text, path)
    if path.suffix.lower() == ".xacro" or any("xacro" in str(element.tag) for element in robot.iter()):
        from .templates import expand_template

        robot = _parse(expand_template(path), path)
    return robot


def _parse(text: bytes, path: Path) -> Any:
    from lxml import etree

    # `recover`, because published URDFs use prefixes that they never declare.
    parser = etree.XMLParser(recover=True, resolve_entities=False, no_network=True, remove_comments=True)
    try:
        robot = etree.fromstring(text.lstrip(), parser)
    except etree.XMLSyntaxError:
        robot = None
    faults = [fault for fault in parser.error_log if fault.domain_name != "NAMESPACE"]
    if robot is None or robot.tag != "robot" or any(fault.level_name == "FATAL" for fault in faults):
        raise InputError(f"{path.name} is not a whole URDF file. Export the robot's description again.")
    return robot


def origin_of(element: Any) -> Floats:
    origin = element.find("origin")
    return pose(_in_metres(origin, numbers(origin, "xyz", (0, 0, 0))), numbers(origin, "rpy", (0, 0, 0)))


def required(element: Any, child: str, name: str) -> str:
    found = element.find(child)
    if found is None or not found.get(name):
        raise InputError(f"The URDF's {_owner(element)} lacks its <{child} {name}>. Add it.")
    return str(found.get(name))


def numbers(element: Any, name: str, default: tuple[float, ...]) -> Floats:
    if element is None or element.get(name) is None:
        return np.array(default, float)
    try:
        values = np.array(element.get(name).split(), float)
        if len(values) == len(default) and (np.abs(values) < _LARGEST).all():
            return values
    except ValueError:
        pass
    raise InputError(f"In the URDF's {_owner(element)}, {name} must be {len(default)} number(s). Mend it.")


def sizes(element: Any, name: str, count: int) -> Floats:
    values = numbers(element, name, (-1,) * count)
    if (values < 0).any():
        raise InputError(f"In the URDF's {_owner(element)}, {name} must be given, and not negative. Mend it.")
    return _in_metres(element, values)


def _in_metres(element: Any, lengths: Floats) -> Floats:
    if (longest := np.abs(lengths).max()) > _LONGEST:
        raise InputError(
            f"The URDF's {_owner(element)} has a length of {longest:g} m. Give lengths in metres."
        )
    return lengths


def _owner(element: Any) -> str:
    """The link or joint by its name: a line's number means nothing once a template is expanded."""
    owner = [element, *element.iterancestors()][-2]
    return f"{owner.tag} {owner.get('name', '')!r}"
