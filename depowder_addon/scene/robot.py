"""What a .blend keeps about the real robot, under `scene.depowder.robot`, and the live arm on screen."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from bpy import props
from bpy.types import PropertyGroup, Scene

from ..core.runtime.errors import InputError
from . import lookup

if TYPE_CHECKING:
    from ..core.controller.locating import Location


class DepowderTouch(PropertyGroup):
    point: props.FloatVectorProperty()  # in the part's own coordinates
    tip: props.FloatVectorProperty()  # in the Base frame, in metres
    miss: props.FloatProperty()  # metres; 0 until there is a fit


class DepowderRobot(PropertyGroup):
    host: props.StringProperty(
        name="Address", description="The robot's IP address, or 127.0.0.1 for the simulator"
    )
    via: props.EnumProperty(
        name="Via",
        options=set(),
        items=[
            ("urscript", "URScript", "One self-contained program. It works everywhere"),
            ("ur-rtde", "ur-rtde", "The ur-rtde library, where it is installed"),
        ],
    )
    probe: props.FloatProperty(
        name="Probe (mm)",
        description="How far a pointed probe stands out of the nozzle",
        min=0,
        max=500,
        options=set(),
    )
    touches: props.CollectionProperty(type=DepowderTouch)
    fit: props.StringProperty()  # the residual, or why there is none


def show_live(scene: Scene, joints: Sequence[float], valve: bool) -> None:
    """It holds until the frame changes, and leaves the plan's keyframes alone."""
    import numpy as np

    from . import rig

    for jet in lookup.generated(scene, "jet"):
        if jet.hide_viewport == valve:
            jet.hide_viewport = not valve
    if (arm := lookup.rig_of(scene)) is not None and set(rig.BONES) <= set(arm.pose.bones.keys()):
        rig.set_joints(arm, np.array(joints))


def cursor_on_part(scene: Scene) -> tuple[float, ...]:
    """The 3D cursor in the part's own coordinates, which outlast a move of the part."""
    import numpy as np

    from . import shapes

    shape = shapes.read_part(scene)
    cursor = np.array([*scene.cursor.location, 1])
    lower, upper = shape.mesh.transformed(shape.to_world).bounds
    slack = 0.02 * np.linalg.norm(upper - lower)
    if ((cursor[:3] < lower - slack) | (cursor[:3] > upper + slack)).any():
        raise InputError(
            "The 3D cursor is not on the part. Shift-right-click the point that the tool touches."
        )
    return tuple(np.linalg.solve(shape.to_world, cursor)[:3])


def locate_part(scene: Scene) -> "Location":
    """The fit of the recorded touches, which is also kept for the panel."""
    import numpy as np

    from ..core.controller.locating import locate
    from . import shapes

    state, matrix = scene.depowder.robot, shapes.to_base(scene, shapes.read_part(scene))
    points = (
        np.reshape([touch.point[:] for touch in state.touches], (-1, 3)) @ matrix[:3, :3].T + matrix[:3, 3]
    )
    state.touches.foreach_set("miss", [0.0] * len(points))
    try:
        location = locate(points, np.reshape([touch.tip[:] for touch in state.touches], (-1, 3)))
    except InputError as error:
        state.fit = str(error) if len(points) >= 3 else ""
        raise
    state.touches.foreach_set("miss", location.misses.tolist())
    state.fit = location.summary()
    return location
