"""What a .blend keeps about the real robot, under `scene.depowder.robot`."""

from bpy import props
from bpy.types import PropertyGroup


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
