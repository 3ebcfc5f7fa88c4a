"""Check a straight joint move all the way, by conservative advancement (Mirtich, 1996).

A gap g that closes at a speed of at most v + a t stays open for the t at which v t + a t² / 2 = g.
"""

import numpy as np

from ..geometry.vectors import along, column, dot
from ..runtime.arrays import Floats
from ..runtime.compiled import kernel, leaf
from .chain import place_chain, swing
from .proximity import Scene, Scratch, gap, new_scratch, placed_capsule

_LOOK_AHEAD = 0.1  # proving a wider gap costs more than asking again farther on
_GRAZE = 2e-4  # a motion that gets this near to its limit counts as blocked, so that every step gains
_RAMP = 0.2  # radians from a move's ends, over which its margin widens


@kernel
def sweep(scene: Scene, starts: Floats, ends: Floats, margin: float, shares: Floats) -> None:
    """Write how much of each move is free. Away from its ends a move keeps `margin` more than it needs.

    What is known about the gaps carries over from one move to the next, so a path is cheap.
    """
    scratch, change, tests = new_scratch(scene), np.empty(starts.shape[1]), len(scene.tests)
    joints, state = scratch.joints, np.zeros((4, tests))
    # For each test: the gap known to be left, and bounds on how fast it closes now, ever, and faster.
    spare, speed, top_speed, surge = state[0], state[1], state[2], state[3]
    for k in range(len(change)):
        joints[k] = 0.0
    for move in range(len(starts)):
        widest = 0.0
        for k in range(len(change)):
            change[k] = ends[move, k] - starts[move, k]
            widest = max(widest, abs(change[k]))
        for test in range(tests):
            top_speed[test], turn = 1e-12, 1e-6
            for k in range(len(change)):
                spare[test] -= scene.levers[test, k] * abs(starts[move, k] - joints[k])
                top_speed[test] += scene.levers[test, k] * abs(change[k])
                turn += abs(change[k]) * (scene.levers[test, k] > 0)
            speed[test], surge[test] = np.inf, scene.radii[test] * turn**2 + 1e-12
        done, free = 0.0, True
        for k in range(len(change)):
            joints[k] = starts[move, k]
        while done < 1 and free:
            place_chain(scene.chain, joints, scratch.frames)
            step, graze = 1 - done, _GRAZE + margin * min(min(done, 1 - done) * widest / _RAMP, 1.0)
            for test in range(tests):
                need = scene.needs[test]
                if need < 0:
                    continue
                if spare[test] < _GRAZE:
                    spare[test] = gap(scene, test, need + graze, need + _LOOK_AHEAD, False, scratch) - need
                    if spare[test] < graze:
                        free, step = False, 0.0
                        break
                if spare[test] < step * top_speed[test]:
                    speed[test] = now = _hull_speed(scene, test, change, scratch)
                    curved = 2 * spare[test] / (now + np.sqrt(now**2 + 2 * surge[test] * spare[test]))
                    step = min(step, max(curved, spare[test] / top_speed[test]))
            for test in range(tests):
                spare[test] -= step * min(top_speed[test], speed[test] + surge[test] * step / 2)
                speed[test] += surge[test] * step
            done = 1.0 if step >= 1 - done else done + step
            for k in range(len(change)):
                joints[k] = starts[move, k] + done * change[k]
        shares[move] = done


@leaf
def _hull_speed(scene: Scene, test: int, change: Floats, scratch: Scratch) -> float:
    """A bound on how fast any point of a test's first hull moves now, seen from the other body."""
    hull = scene.tests[test, 0]
    start, end, radius = placed_capsule(scene.hulls, hull, scratch.frames[scene.hull_frames[hull]])
    first = last = spin = (0.0, 0.0, 0.0)
    for k in range(len(change)):
        if scene.levers[test, k] > 0:
            frame = scratch.frames[k + 1]
            first, last = (
                along(first, swing(frame, start), change[k]),
                along(last, swing(frame, end), change[k]),
            )
            spin = along(spin, column(frame, 2), change[k])
    return np.sqrt(max(dot(first, first), dot(last, last))) + radius * np.sqrt(dot(spin, spin))
