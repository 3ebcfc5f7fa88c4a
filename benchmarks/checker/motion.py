"""What a trajectory touches, how hard it drives the arm, and the dose that it gives."""

import base64
import zlib
from dataclasses import dataclass

import fcl
import numpy as np
import trimesh

from . import arm
from .cell import NOZZLE_LENGTH, Cell, place, post_under, solid
from .surface import EXPOSURE, PROBES, SPOT_AREA, STANDOFF, Surface

LONGEST_STEP = 0.02
CONTACT_STEP = np.radians(0.25)
JET_STEP, JETS_AT_ONCE, JET_RANGE = 0.002, 300, 0.3
LEAST_REVERSAL = np.radians(1)
TOLERANCE = 1.02  # on speeds and accelerations, which are taken as differences of rows
FULL_DOSE = 0.999


def unpack(value: dict | list) -> np.ndarray:
    if not isinstance(value, dict):
        return np.array(value)
    kind = np.dtype(value["dtype"]).newbyteorder("<")
    planes = np.frombuffer(zlib.decompress(base64.b64decode(value["data"])), np.uint8)
    return planes.reshape(kind.itemsize, -1).T.copy().view(kind).reshape(value["shape"])


def subdivide(time: np.ndarray, joints: np.ndarray, pieces: np.ndarray) -> tuple[np.ndarray, ...]:
    """(step index, duration, joints at the middle) of each piece of each trajectory step."""
    step = np.repeat(np.arange(len(pieces)), pieces)
    fraction = (np.arange(len(step)) - (np.cumsum(pieces) - pieces)[step] + 0.5) / pieces[step]
    middle = joints[step] + fraction[:, None] * (joints[step + 1] - joints[step])
    return step, (np.diff(time)[step] / pieces[step]), middle


def seconds_on_arm(
    cell: Cell,
    frames: np.ndarray,
    mouths: np.ndarray,
    work_poses: np.ndarray,
    blocker: trimesh.Trimesh,
    duration: np.ndarray,
) -> float:
    """How long the jet's axis misses the part and its holder, and meets the arm within `JET_RANGE`."""
    local = np.linalg.solve(work_poses, mouths)
    free = ~blocker.ray.intersects_any(local[:, :3, 3], local[:, :3, 2])
    struck = np.zeros(len(mouths), bool)
    for k, link in enumerate(cell.links.values()):
        local = np.linalg.solve(frames[:, k], mouths)
        spots, rays, _ = link.ray.intersects_location(local[:, :3, 3], local[:, :3, 2], multiple_hits=False)
        struck[rays[np.linalg.norm(spots.reshape(-1, 3) - local[rays, :3, 3], axis=1) < JET_RANGE]] = True
    return duration[free & struck].sum()


def thinned(jets: np.ndarray, seconds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A soft jet needs a pose only every 2 mm or 2.3°: each such run's middle pose, and its time."""
    marks = np.hstack([jets[:, :3, 3] + STANDOFF * jets[:, :3, 2], STANDOFF * jets[:, :3, 2]])
    runs = np.r_[0, np.linalg.norm(np.diff(marks, axis=0), axis=1).cumsum()] // JET_STEP
    spans = np.bincount(np.unique(runs, return_inverse=True)[1], seconds)
    return jets[np.searchsorted(seconds.cumsum(), spans.cumsum() - spans / 2)], spans


def reversals(angles: np.ndarray) -> int:
    """How often a joint turns back by more than a degree."""
    count, sense, extreme = 0, 0, angles[0]
    for angle in angles:
        if (angle - extreme) * sense > 0:
            extreme = angle
        elif abs(angle - extreme) > LEAST_REVERSAL:
            count, sense, extreme = count + (sense != 0), np.sign(angle - extreme), angle
    return count


@dataclass(frozen=True)
class Trajectory:
    time: np.ndarray
    joints: np.ndarray
    valve: np.ndarray

    @classmethod
    def stored(cls, rows: dict) -> "Trajectory":
        time, joints = np.array(rows["time"], float), np.array(rows["joints"], float)
        if not (np.isfinite(joints).all() and (np.diff(time) > 0).all()):
            raise ValueError("A trajectory's time must rise, and its joints must be finite.")
        return cls(time, joints, np.array(rows["valve"], bool))

    def against_limits(self, endless_wrist: bool) -> dict[str, float]:
        steps = np.diff(self.time)
        speed = np.pad(np.diff(self.joints, axis=0) / steps[:, None], ((1, 1), (0, 0)))
        span = np.pad(np.minimum(steps, LONGEST_STEP), 1, mode="edge")
        acceleration = np.diff(speed, axis=0) / ((span[1:] + span[:-1]) / 2)[:, None]
        return {
            "position_vs_limit": (np.abs(self.joints) / arm.MAX_POSITION)[
                :, : 5 if endless_wrist else 6
            ].max(),
            "speed_vs_limit": (np.abs(speed) / arm.MAX_SPEED).max(),
            "acceleration_vs_limit": np.abs(acceleration).max() / arm.MAX_ACCELERATION,
        }


def doses(
    surface: Surface, jets: np.ndarray, seconds: np.ndarray, blocker: trimesh.Trimesh, shop: bool
) -> np.ndarray:
    """The (2, samples) cleaning and wearing dose, in exposures, from the mouth's poses on the surface."""
    dose = np.zeros((2, len(surface.points)))
    if shop and len(jets):
        jets, seconds = thinned(jets, seconds)
    strike = surface.cone_strikes if shop else surface.strikes
    for start in range(0, len(jets), JETS_AT_ONCE):
        some = jets[start : start + JETS_AT_ONCE]
        tips, axes = some[:, :3, 3], some[:, :3, 2]
        jet, point, rate, *cleans = strike(tips + axes * STANDOFF, -axes, blocker)
        given = seconds[start + jet] * rate / EXPOSURE
        dose += [np.bincount(point, given * share, dose.shape[1]) for share in (cleans[0] if shop else 1, 1)]
    return dose


def holder_gap(cell: Cell, first_flange: np.ndarray) -> float:
    """From the holder to the part, or to the table or flange that bears it, whichever is farther."""
    for name in ("wrist3", *cell.carried):
        place(cell.bodies[name], first_flange)
    table = trimesh.creation.box(bounds=[[-2, -2, -1], [2, 2, 0]])
    holder, foot = cell.bodies["holder"], cell.bodies["wrist3"] if "holder" in cell.carried else solid(table)
    return max(
        0, *(0 if fcl.collide(holder, b) else fcl.distance(holder, b) for b in (cell.bodies["part"], foot))
    )


def score_set_up(surface: Surface, plan: dict, shift: np.ndarray, shop: bool) -> tuple[dict, np.ndarray]:
    """One trajectory's figures and doses. `shift` puts the surface where this set-up has the part."""
    trajectory, stored = Trajectory.stored(plan["trajectory"]), plan.get("cell") or {}
    time, joints = trajectory.time, trajectory.joints
    part, rows = surface.part.copy().apply_transform(shift), arm.link_frames(joints)
    mesh = (stored.get("holder") or {}).get("mesh")
    holder = trimesh.Trimesh(unpack(mesh["vertices"]), unpack(mesh["faces"])) if mesh else post_under(part)
    fixed_tip = None if stored.get("fixed_tip") is None else unpack(stored["fixed_tip"]).astype(float)
    cell = Cell(part, holder, shop, fixed_tip, rows[0, -1])

    pieces = np.ceil(np.abs(np.diff(joints, axis=0)).max(axis=1) / CONTACT_STEP).astype(int)
    step, duration, middle = subdivide(time, joints, np.maximum(pieces, 1))
    frames = arm.link_frames(middle)
    contacts = [(time[step[row]], *pair) for row, pair in sorted(cell.contacts(frames).items())]

    on = trajectory.valve[step]
    flanges, seconds = frames[on, -1], duration[on]
    if fixed_tip is None:
        mouths, poses = flanges @ arm.pose((0, 0, NOZZLE_LENGTH)), np.broadcast_to(shift, flanges.shape)
        far_point = np.array([0, 0, NOZZLE_LENGTH, 1])
    else:
        mouths = np.broadcast_to(fixed_tip, flanges.shape)
        poses = flanges @ np.linalg.solve(rows[0, -1], shift)
        far_point = np.linalg.solve(rows[0, -1], [*part.bounds.mean(axis=0), 1])
    blocker = surface.part + holder.copy().apply_transform(np.linalg.inv(shift))

    watched = np.stack([rows[:, 3, :3, 3], rows[:, 6, :3, 3], (rows[:, 6] @ far_point)[:, :3]])
    linear = (np.linalg.norm(np.diff(watched, axis=1), axis=2) / np.diff(time)).max()
    # Where the arm carries the part, no hose hangs on its last joint.
    limits, clamp = trajectory.against_limits(fixed_tip is not None), arm.clamp_gaps(frames).min()
    within = limits["position_vs_limit"] <= 1 and max(limits.values()) <= TOLERANCE
    return {
        "safe": bool(within and not contacts and not trajectory.valve[-1]),
        "runnable": bool(clamp >= arm.CLAMP_GAP and linear <= TOLERANCE * arm.MAX_LINEAR_SPEED),
        "collisions": len(contacts),
        "first_collision": "{:.2f} s: {} and {}".format(*contacts[0]) if contacts else None,
        **limits,
        "clamp_gap_mm": 1e3 * clamp,
        "linear_speed": linear,
        "holder_gap_mm": 1e3 * holder_gap(cell, rows[0, -1]),
        "jet_on_arm_s": seconds_on_arm(cell, frames[on], mouths, poses, blocker, seconds)
        if on.any()
        else 0.0,
        "reversals_per_s": sum(map(reversals, joints.T)) / (time[-1] - time[0]),
        "cycle_s": time[-1] - time[0],
        "valve_open_s": seconds.sum(),
    }, doses(surface, np.linalg.solve(poses, mouths), seconds, blocker, shop)


def score_motion(surface: Surface, plans: list[dict], shop: bool) -> dict:
    back = np.linalg.inv(plans[0]["part"]["matrix"])
    scores = [score_set_up(surface, plan, plan["part"]["matrix"] @ back, shop) for plan in plans]
    each = [figures for figures, _ in scores]
    joined = {
        "safe": all,
        "runnable": all,
        "clamp_gap_mm": min,
        "first_collision": lambda v: next(filter(None, v), None),
    }
    joined |= dict.fromkeys(("collisions", "jet_on_arm_s", "cycle_s", "valve_open_s"), sum)
    result = {key: joined.get(key, max)([figures[key] for figures in each]) for key in each[0]}
    dose, wear = sum(given for _, given in scores)
    clean, exposed = dose >= FULL_DOSE, surface.exposed()
    floor = clean.mean() * surface.part.area * EXPOSURE / SPOT_AREA
    return result | {
        "cleaned_pct": 100 * clean.mean(),
        "exposed_pct": 100 * exposed.mean(),
        "cleaned_of_exposed_pct": 100 * clean[:PROBES][exposed].mean() if exposed.any() else None,
        "wear_p99": np.percentile(wear, 99),
        "cycle_vs_floor": result["cycle_s"] / floor if floor else None,
    }
