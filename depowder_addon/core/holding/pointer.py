"""A printed point that plugs into the socket, for touching the nozzle."""

from ..model.cell import Body
from ..settings.holder import HolderSettings
from .solids import mesh_of, rod
from .stem_socket import Socket

_LENGTH, _CONE_LENGTH = 0.03, 0.015  # above the socket
_TIP_RADIUS = 0.0003  # as sharp as prints well


def pointer_height(sizes: HolderSettings) -> float:
    """From the flange to the point."""
    return sizes.socket_length + _LENGTH


def pointer_prints(sizes: HolderSettings) -> tuple[Body, ...]:
    socket, tip, radius = (
        Socket(sizes, sizes.socket_length, True),
        pointer_height(sizes),
        sizes.stem_width / 2,
    )
    shank = rod((0, 0, socket.floor), (0, 0, tip - _CONE_LENGTH), radius)
    point = rod((0, 0, tip - _CONE_LENGTH), (0, 0, tip), radius, _TIP_RADIUS)
    return Body("pointer", mesh_of(socket.keyed((shank + point).hull()))), Body(
        "socket", mesh_of(socket.solid())
    )
