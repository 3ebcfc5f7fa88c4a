import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from depowder_addon.core.controller.link import OUTPUT_FIELDS
from depowder_addon.core.controller.programming import Verified, make_program
from depowder_addon.core.model.trajectory import Trajectory
from depowder_addon.core.outputs.urscript.curve import Tolerance, fit_curve
from depowder_addon.core.outputs.urscript.handshake import offer
from tests.made_robots import joints_at, left_out, off_path, offline, swaying_plan, switches, valve_errors


@pytest.fixture(scope="module")
def plan():
    return swaying_plan()


@pytest.fixture(scope="module")
def program(plan):
    return make_program(Verified.of(plan), plan.settings.controller)[0]


@pytest.mark.parametrize("seed", range(8))
def test_the_curve_keeps_to_any_trajectory_with_few_pieces(seed):
    rng = np.random.default_rng(seed)
    pushes = np.repeat(rng.choice([-4.0, 0, 4], (1 + seed * 3, 6)), rng.integers(1, 15, 1 + seed * 3), axis=0)
    speeds = np.vstack([pushes, -pushes[::-1]]).cumsum(axis=0) * 0.019
    joints = np.vstack([np.zeros(6), speeds.cumsum(axis=0) * 0.019]) + rng.uniform(-6, 6, 6)
    times = np.arange(len(joints)) * 0.019
    valve = (np.sin(times * 9) > 0.3) & (times < times[-1])
    trajectory = Trajectory(times, joints, valve, np.zeros_like(valve))
    curve = fit_curve(trajectory, trajectory.contact, Tolerance(4e-4, np.zeros(6), 1, 1))

    dense = np.arange(0, curve.duration, 0.001)
    assert np.abs(curve.joints_at(dense) - joints_at(trajectory, dense)).max() < 5e-4
    assert not curve.speeds[-1].any() and not curve.valve[-1]
    begins = np.r_[0, curve.steps.cumsum()] * 0.008
    assert switches(begins, np.r_[0, curve.valve[1:], 0]) == pytest.approx(switches(times, valve), abs=0.0041)
    assert len(curve.steps) < 6 + len(times) * 0.6


def test_the_exported_file_runs_by_itself(plan, program):
    text = program.for_polyscope()
    table, said = offline(plan, text)
    assert text.endswith("\nend\ndepowder()\n") and "register" not in text and "Depowder:" not in said
    assert off_path(table, plan.trajectory) < 1e-3 and left_out(table, plan.trajectory) < 1e-3
    assert np.abs(valve_errors(table, plan.trajectory)).max() < 0.02


def test_the_exported_file_makes_no_move_of_its_own_to_its_start(plan, program):
    def elsewhere(machine):
        machine.joints = machine.target = plan.cell.home + 0.01

    table, said = offline(plan, program.for_polyscope(), elsewhere)
    assert "not where the program starts" in said and not np.ptp(table[:, 1:8], axis=0).any()


def test_a_target_that_is_read_a_frame_late_does_not_bend_the_path(plan, program):
    text = program.for_polyscope()
    late = text.replace("get_target_joint_positions()", "(get_target_joint_positions() - dp_command * 0.002)")
    assert late != text and np.abs(offline(plan, late)[0] - offline(plan, text)[0]).max() < 1e-4


def test_a_controller_that_does_not_do_as_told_is_noticed(plan, program):
    text = program.for_polyscope().replace("speedj(dp_command,", "speedj(dp_command * 0.5,")
    table, said = offline(plan, text)
    assert "left the verified path" in said and not table[:, 7].any()


@pytest.mark.parametrize("word", [0, -8, 8])
def test_a_sent_program_moves_for_nobody_but_its_sender(plan, program, word):
    table, _ = offline(
        plan, program.for_sending(7, False), lambda m: m.registers.update(input_int_register_42=word)
    )
    assert table[-1, 0] < 0.1 and not np.ptp(table[:, 1:8], axis=0).any()


def test_a_sent_program_whose_sender_is_gone_ends_without_moving(plan, program):
    table, said = offline(
        plan, program.for_sending(7, False), lambda m: m.registers.update(input_int_register_42=-7)
    )
    assert "watchdog" in said and not np.ptp(table[:, 1:8], axis=0).any()


def test_a_damaged_piece_is_not_played_and_the_arm_stops_on_its_path():
    plan = swaying_plan(30.0)
    program = make_program(Verified.of(plan), plan.settings.controller)[0]
    pieces = program.pieces().tolist()

    def feed(machine):
        tick = machine.tick

        def fed_tick():
            count = machine.registers["output_int_register_38"]
            machine.registers.update(offer(7, count + 1, pieces[count]), input_int_register_42=7)
            machine.registers["input_double_register_44"] += count == 105
            machine.updated["input_int_register_42"] = machine.time
            tick()

        machine.tick = fed_tick
        machines.append(machine)

    machines = []
    table, _ = offline(plan, program.for_sending(7, True), feed)
    assert [machines[0].registers[f"output_int_register_{k}"] for k in (37, 38)] == [10, 105]
    assert off_path(table, plan.trajectory) < 1e-3 and not table[-1, 7]


@settings(derandomize=True, deadline=None, max_examples=40)
@given(st.text() | st.sampled_from(["x\nend\ndef a():\n  powerdown()", '")\r  halt', "$token @end \u2028 ä"]))
def test_a_parts_name_stays_in_its_comment(program, name):
    plain, named = (replace(program, title=title).for_sending(1, False) for title in ("", name))
    plain, named = plain.splitlines(), named.encode("ascii").decode().splitlines()
    assert re.fullmatch(r"  # Depowder [\w.]+: [\w .,-]*", named.pop(1))
    assert named == plain[:1] + plain[2:]


def test_a_sent_program_is_indented_as_the_controller_demands(program):
    first, *body, last = program.for_sending(1, True).splitlines()
    assert (first, last) == ("def depowder():", "end") and all(line.startswith("  ") for line in body)


def test_every_call_and_field_is_in_the_table_of_what_was_checked(program):
    pressing = replace(program, curve=replace(program.curve, pressing=program.curve.valve))
    code = re.sub(r"#.*|\".*\"", "", pressing.for_polyscope() + pressing.for_sending(1, True))
    calls = set(re.findall(r"\b(?!dp_|depowder)(\w+)\(", code))
    fields = {re.sub(r"\d+$", "N", name) for name in (*OUTPUT_FIELDS, *offer(0, 0, [0] * 7))}
    page = (Path(__file__).resolve().parents[3] / "docs/methods/sending.md").read_text("utf-8")
    assert "speedj" in calls and not (calls | fields) - set(re.findall(r"`(\w+)", page))
