import io
import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from depowder_addon.core.geometry.frames import pose
from depowder_addon.core.model.findings import Curves, Findings
from depowder_addon.core.outputs import report
from depowder_addon.core.outputs.report.view import BRASS
from depowder_addon.core.outputs.report.view_data import motion
from depowder_addon.core.outputs.review import palette
from depowder_addon.core.robot.kinematics import part_poses, tip_frames
from tests.made_plans import made_plan

playwright = pytest.importorskip("playwright.sync_api")

# As on a busy machine, so that a test that reads the page before it is drawn fails every time.
LATE_FRAMES = """{
    const request = requestAnimationFrame;
    window.requestAnimationFrame = (draw) => setTimeout(() => request(draw), 200);
}"""


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("google-chrome") or pytest.skip("no chromium on PATH")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=program, args=["--enable-unsafe-swiftshader"])


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a plan's report offline. The test fails if the page logs an error or asks for another file."""
    context = browser.new_context(offline=True, viewport={"width": 1000, "height": 700})
    context.set_default_timeout(120_000)
    context.add_init_script(LATE_FRAMES)
    page, path, faults = context.new_page(), tmp_path / "report.html", []
    page.on("pageerror", faults.append)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("request", lambda request: request.url != path.as_uri() and faults.append(request.url))

    def open_report(plan):
        report.write_report(path, plan)
        page.goto(path.as_uri())
        return page

    open_report.page = page
    yield open_report
    context.close()
    assert not faults


def drawn(page):
    page.wait_for_selector("canvas[aria-busy=false]")
    return page


def picture(page):
    return np.array(Image.open(io.BytesIO(drawn(page).locator("canvas").screenshot())).convert("RGB")) / 255


def share_in(colour, pixels):
    """Of the pixels that have this colour, however it is lit."""
    hues = pixels / np.linalg.norm(pixels, axis=2, keepdims=True).clip(1e-9)
    return (np.linalg.norm(hues - np.array(colour) / np.linalg.norm(colour), axis=2) < 0.03).mean()


def test_turning_the_part_shows_its_missed_underside(opened):
    page = opened(made_plan())
    start = picture(page)
    assert share_in(palette.RED, start) < 0.005
    assert page.locator(".legend:visible").inner_text().split() == [
        "Cleaned",
        "83.3",
        "%",
        "Hidden",
        "16.7",
        "%",
    ]

    box = page.locator("canvas").bounding_box()
    page.mouse.move(box["x"] + 100, box["y"] + 350)
    page.mouse.down()
    page.mouse.move(box["x"] + 100, box["y"] + 120)
    page.mouse.up()
    assert share_in(palette.RED, picture(page)) > 0.05

    page.get_by_text("Reset view").click()
    assert np.abs(picture(page) - start).mean() < 0.002
    page.locator("#problems button").click()
    assert share_in(palette.RED, picture(page)) > 0.05


def test_a_real_plan_shows_its_dose_and_plays(opened, real_plan):
    page = opened(real_plan)
    page.get_by_label("Dose", exact=True).check()
    assert sum(share_in(colour, picture(page)) for colour in palette.BANDS[3:]) > 0.02
    page.locator("#timeline").click()
    assert float(drawn(page).locator("#clock").inner_text().split()[0]) == pytest.approx(
        real_plan.trajectory.duration / 2, rel=0.02, abs=0.1
    )
    nozzle = []
    for share in (0.2, 0.4, 0.6, 0.8):  # at any one moment it may be end-on, or behind the arm
        page.locator("#time").fill(str(round(share * real_plan.trajectory.duration)))
        nozzle.append(share_in(BRASS, picture(page)))
    assert max(nozzle) > 0.0005 and len(set(nozzle)) > 1


def test_a_plan_without_a_robot_or_findings_is_drawn(opened):
    plan = made_plan(robot=False)
    page = opened(replace(plan, coverage=Findings()))
    assert (picture(page).max(axis=2) < 0.8).mean() > 0.05


def test_a_moving_curve_follows_the_clock(opened):
    near, far = (np.array([[0.0, y, 0.3], [0.4, y, 0.3]]) for y in (0.2, 50.0))
    cable = Curves("Cable", (far, near, far), times=np.array([0, 0.08, 0.16]))
    page = opened(replace(made_plan(), coverage=Findings(curves=(cable,))))
    seen = []
    for time in ("0.05", "0.1", "0.19"):
        page.locator("#time").fill(time)
        seen.append(bool(share_in(palette.GREEN, picture(page)) > 0.0005))
    assert seen == [False, True, False]


def test_without_webgl_the_page_says_so(opened):
    opened.page.add_init_script("HTMLCanvasElement.prototype.getContext = () => null")
    opened(made_plan()).get_by_text("WebGL 2 turned off").wait_for()
    assert opened.page.get_by_text("83.3 %").first.is_visible()


def arm_at(browser, data, pose_name):
    """One of the page's poses, halfway between the fourth row and the fifth."""
    scripts = "".join(Path(report.__file__).with_name(name).read_text("utf-8") for name in report.SCRIPTS[:2])
    columns = browser.new_page().evaluate(
        f"""async () => {{ {scripts}
        const packed = {json.dumps(data)};
        const [time, joints] = [await unpack(packed.time), await unpackRows(packed.joints)];
        return armAt({{ ...packed, time, joints }}, 0.07).{pose_name}; }}"""
    )
    return np.reshape(columns, (4, 4)).T


def test_the_page_puts_the_tool_where_the_plan_does(browser):
    plan = made_plan()
    joints = np.random.default_rng(0).uniform(-3, 3, (11, 6))
    data = motion(plan.cell, replace(plan.trajectory, joints=joints))
    expected = tip_frames(plan.cell, joints[3:5].mean(axis=0, keepdims=True))[0]
    np.testing.assert_allclose(arm_at(browser, data, "tip"), expected, atol=5e-4)


def test_the_powder_comes_off_as_the_run_goes_on(opened, real_plan):
    page, caked = opened(real_plan), []
    page.get_by_label("Arm and tool").check()
    for share in (0, 0.01, 1):
        page.locator("#time").fill(str(round(share * real_plan.trajectory.duration - 0.005 * share, 2)))
        caked.append(share_in(palette.POWDER, picture(page)))
    assert caked[1] > 3 * max(caked[0], caked[2])


def test_a_carried_part_goes_with_the_flange(browser):
    plan = made_plan()
    cell = replace(plan.cell, fixed_tip=pose((0.3, 0, 0.4), (1, 2, 3)))
    joints = np.random.default_rng(0).uniform(-3, 3, (11, 6))
    data = motion(cell, replace(plan.trajectory, joints=joints))
    expected = part_poses(cell, joints[3:5].mean(axis=0, keepdims=True))[0]
    np.testing.assert_allclose(arm_at(browser, data, "carry"), expected, atol=5e-4)
    np.testing.assert_allclose(arm_at(browser, data, "tip"), cell.fixed_tip, atol=1e-9)
