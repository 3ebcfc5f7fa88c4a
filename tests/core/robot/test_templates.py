import math
import random
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from depowder_addon.core.robot.arms import load_arm
from depowder_addon.core.robot.urdf.expressions import FUNCTIONS, MATH, evaluate
from depowder_addon.core.runtime.errors import InputError
from depowder_addon.core.settings.cell import CellSettings
from tests.made_arms import COUNTERWEIGHT, toy, written

OPENING = '<robot name="$(arg name)" xmlns:xacro="http://www.ros.org/wiki/xacro">'
BODY = toy().removeprefix('<robot name="toy">').removesuffix("</robot>")
MACRO = f"""{OPENING}
<xacro:macro name="arm" params="prefix upper:=0.1 *extra">
  <xacro:property name="limits" value="${{xacro.load_yaml('$(find toy_support)/limits.yaml')}}"/>
  {BODY.replace('name="j', 'name="${prefix}j').replace('"0 0 .3"', '"0 0 ${upper * 2}"')}
  <xacro:if value="${{prefix == 'a_' and limits.wrist['on']}}"><xacro:insert_block name="extra"/></xacro:if>
</xacro:macro></robot>""".replace('upper="2.1"', 'upper="${limits.wrist.most - radians(10)}"')
TOP = f"""{OPENING}
<xacro:arg name="prefix" default="a_"/>
<xacro:include filename="$(find toy_support)/urdf/macro.xacro"/>
<xacro:include filename="absent.xacro" optional="true"/>
<xacro:arm prefix="$(arg prefix)" upper="${{300 / 2e3}}"><link name="marker"/></xacro:arm></robot>"""


@pytest.fixture
def workspace(tmp_path):
    package = tmp_path / "toy-main"
    written(package, "<package><name>toy_support</name></package>", "package.xml")
    written(package, "wrist: {most: !degrees 100, 'on': true}", "limits.yaml")
    written(package / "urdf", MACRO, "macro.xacro")
    return tmp_path / "cell"


def loaded(folder, text, name="arm.xacro"):
    return load_arm(CellSettings(arm=written(folder, text, name)))


@pytest.mark.parametrize("text", [TOP, "\ufeff" + TOP.replace("\n", "\r\n"), TOP.replace(OPENING, "<robot>")])
def test_a_template_gives_the_arm_of_its_plain_urdf(workspace, text):
    arm, plain = loaded(workspace, text), loaded(workspace, toy(), "arm.urdf")
    assert np.allclose(arm.origins, plain.origins) and np.allclose(arm.flange, plain.flange)
    assert arm.joint_names[0] == "a_j1" and arm.upper[4] == pytest.approx(math.pi / 2)


def test_an_argument_is_set_by_a_template_that_includes_the_makers(workspace):
    written(workspace, TOP, "makers.xacro")
    own = f'{OPENING}<xacro:arg name="prefix" default="b_"/><xacro:include filename="makers.xacro"/></robot>'
    assert loaded(workspace, own).joint_names[5] == "b_j6"


@pytest.mark.parametrize(
    "text",
    [
        "-2 ** 2 + 7 // 2 * 3 % 4 - 1 / 8",
        "1 < 2 <= 2 != 3 and not 0 or 5",
        "0 and 1 / 0",
        "'a' + str(3) if 'b' in ['a', 'b'] else None",
        "dict(a=[1, 2, 3])['a'][1:][-1]",
        "max(atan2(1, 2), abs(-0.3), float('1.5 2'.split()[0]))",
        "{'a': 1}.get('b', round(pi, 2))",
    ],
)
def test_an_expression_has_the_value_that_python_gives_it(text):
    assert evaluate(text, MATH | FUNCTIONS) == eval(text, dict(vars(math)))


def doubling(first, step):
    return first + "".join(step.format(k=k + 1, before=k) for k in range(60))


@pytest.mark.parametrize(
    ("inside", "cause"),
    [
        ("${open('MADE', 'w')}", "open is not defined"),
        ("${__import__('os').mkdir('MADE')}", "is not defined"),
        ("${().__class__}", "does not run Python"),
        ("${radians.__self__}", "does not run Python"),
        ("${[x for x in [1]]}", "does not run Python"),
        ("${(lambda: 1)()}", "does not run Python"),
        ("${'a'.format(1)}", "does not run Python"),
        ("$(eval 1 + 1)", "does not work out"),
        ("$(env HOME)", "does not work out"),
        ("${9 ** 9 ** 9}", "range"),
        ("${'a' * 10000000000}", "not a number"),
        ("$(find nowhere_support)", "needs the ROS package nowhere_support"),
        ("$(arg model)", "argument 'model' has no value"),
        ("<xacro:nothing/>", "unknown macro"),
        ('<xacro:include filename="gone.xacro"/>', "gone.xacro is missing"),
        ('<xacro:include filename="arm.xacro"/>', "without end"),
        ('<xacro:macro name="m"><xacro:m/></xacro:macro><xacro:m/>', "without end"),
        (
            doubling(
                '<xacro:property name="p0" value="ab"/>',
                '<xacro:property name="p{k}" value="${{p{before}}}${{p{before}}}"/>',
            )
            + "${p60}",
            "too large",
        ),
        (
            doubling(
                '<xacro:macro name="m0"/>',
                '<xacro:macro name="m{k}"><xacro:m{before}/><xacro:m{before}/></xacro:macro>',
            )
            + "<xacro:m60/>",
            "grows beyond",
        ),
    ],
    ids=range(19),
)
def test_a_template_is_data_and_its_faults_are_named(tmp_path, monkeypatch, inside, cause):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=f"Can't expand arm.xacro: .*{cause}"):
        loaded(tmp_path, f"{OPENING}{inside}</robot>")
    assert not Path("MADE").exists()


@pytest.mark.parametrize("name", ["arm.urdf", "arm.xacro"])
def test_a_damaged_description_is_read_or_refused(workspace, name):
    rng, macro = random.Random(0), workspace.parent / "toy-main" / "urdf"
    refusals = 0
    for _ in range(120):
        pieces = (toy(COUNTERWEIGHT) if name == "arm.urdf" else MACRO).split('"')
        for _ in range(rng.randint(1, 3)):
            other = rng.choice(
                [
                    "",
                    "0",
                    "0 0 0",
                    "1e308",
                    "1e15",
                    "1e308 1e308 1e308",
                    "nan",
                    "fixed",
                    "l2",
                    "${",
                    "<",
                    *pieces[1::9],
                ]
            )
            pieces[rng.randrange(1, len(pieces), 2)] = other
        written(macro, '"'.join(pieces), "macro.xacro")
        refusals += 1
        with suppress(InputError):
            arm = loaded(workspace, '"'.join(pieces) if name == "arm.urdf" else TOP, name)
            refusals -= 1
            assert arm.joint_count == 6 and np.isfinite(arm.origins).all()
            assert all(np.isfinite(link.mesh.vertices).all() for link in arm.links)
    assert 20 < refusals < 120
