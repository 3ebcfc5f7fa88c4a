"""A small industrial arm of boxes, as a URDF."""

from depowder_addon.core.geometry.shapes import box
from tests.made_cells import part_of

HOME = (0.0, 0.0, 0.0, 0.0, 0.5, 0.0)

_BOXES = [  # the centre and size of each link's
    ("0 0 .07", ".14 .14 .14"),
    ("0 0 .09", ".08 .08 .16"),
    ("0 0 .15", ".05 .05 .26"),
    (".03 0 0", ".08 .05 .05"),
    (".085 0 0", ".15 .04 .04"),
    (".01 0 0", ".05 .036 .036"),
    ("-.015 0 0", ".03 .03 .03"),
]
_PLACES = ["0 0 .15", "0 0 .18", "0 0 .3", ".1 0 0", ".2 0 0", ".07 0 0"]


def _link(name, centre, size):
    shape = f'<origin xyz="{centre}"/><geometry><box size="{size}"/></geometry>'
    return f'<link name="{name}"><collision>{shape}</collision></link>'


def _joint(name, parent, child, place, inside="", kind="revolute", rpy=""):
    ends = f'<parent link="{parent}"/><child link="{child}"/>'
    return f'<joint name="{name}" type="{kind}">{ends}<origin xyz="{place}" {rpy}/>{inside}</joint>'


def _turning(axis, limit):
    return f'<axis xyz="{axis}"/><limit lower="-{limit}" upper="{limit}" velocity="3"/>'


BESIDE = _link("weight", "0 0 -.2", ".04 .04 .06") + _joint(
    "w", "l1", "weight", "0 .13 .18", _turning("0 1 0", 3)
)
COUNTERWEIGHT = BESIDE.replace("</joint>", '<mimic joint="j2"/></joint>')


def base_at(height, rpy="0 0 0"):
    return '<link name="base"/>' + _joint(
        "b", "l0", "base", f"0 0 {height}", kind="fixed", rpy=f'rpy="{rpy}"'
    )


def toy(more="", tool="tool0", last_axis="1 0 0", shoulder=2.4):
    axes, limits = (
        ["0 0 1", "0 1 0", "0 1 0", "1 0 0", "0 1 0", last_axis],
        [3.1, shoulder, 3.1, 3.1, 2.1, 3.1],
    )
    text = "".join(_link(f"l{k}", *shape) for k, shape in enumerate(_BOXES))
    for k, place in enumerate(_PLACES):
        text += _joint(f"j{k + 1}", f"l{k}", f"l{k + 1}", place, _turning(axes[k], limits[k]))
    if tool:
        text += f'<link name="{tool}"/>' + _joint(
            "t", "l6", tool, "0 0 0", "", "fixed", 'rpy="0 1.5707963 0"'
        )
    return f'<robot name="toy">{text}{more}</robot>'


def written(folder, text, name="arm.urdf"):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / name).write_text(text, "utf-8")
    return str(folder / name)


def cube(height=0.15):
    return part_of(box((0.385, -0.015, height), (0.415, 0.015, height + 0.03)))
