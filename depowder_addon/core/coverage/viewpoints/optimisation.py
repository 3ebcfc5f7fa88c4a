"""Move, add and drop viewpoints for the area that they really strike.

A search starts on few points with remembered shadows, which is quick, and ends on many with exact ones,
so that it has not merely fitted the jets to the gaps between its points.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ...model.part import Part
from ...model.toolpath import Reach, Viewpoint
from ...runtime.progress import Progress
from ...settings import Settings
from ...tools.jet import spot_of
from ...tools.target import build_target, remembering_shadows
from .annealing import Costs
from .gaps import Gaps, unstruck
from .jets import Jets
from .search import Search, within_tilt
from .selection import survivors

STAGE = "Optimising viewpoints"

_COARSE, _FINE, _FINEST = 44, 100, 160  # points to a spot

# With a fixed count. The overlap is held a little below that of the paper's own viewpoints.
_OVERLAP, _MOST_OVERLAP, _MOST_LAST_ROUNDS = 0.112, 0.122, 6
_NEWCOMERS = 0.15  # of the count: tried in the first round, at the expense of the weakest

# With an arm. A slant costs what it takes from the dose, so a wider footprint is no reason for one.
_CALM = Costs(overlap=0.05, slant=1.0, swing=0.15)
_KEEN = Costs(overlap=0.0, slant=0.5, swing=0.02)
_MAIN_GAIN = 0.12  # of a spot; viewpoints that add less are left to the touch-up
_MOST_TOUCH_UPS = 14
_WORTH_A_ROUND = 0.0008  # of the area that is struck


def optimise(
    part: Part,
    settings: Settings,
    reach: Reach,
    start: Sequence[Viewpoint],
    rng: np.random.Generator,
    progress: Progress,
) -> Jets:
    """Without a robot, as many jets as `start` has at most. With one, all that gain enough."""
    count, max_tilt = len(start), settings.viewpoints.max_tilt
    # What a jet strikes faces it within the widest incidence, so only a tighter limit needs a check.
    if max_tilt < settings.jet.max_incidence:
        reach = within_tilt(reach, build_target(part, spot_of(settings.jet), _FINEST * count, rng), max_tilt)

    def search(spot: int) -> Search:
        return Search(build_target(part, spot_of(settings.jet), spot * count, rng), spot, reach, rng)

    jets, gaps = Jets.of(start), Gaps(part, reach, max_tilt, rng)
    if not settings.robot:
        return _spread(search, gaps, jets, count, progress)
    # Flow moves every jet again, so it needs them only roughly.
    rounds = (3, 0) if settings.motion.mode == "flow" else (6, 2)
    jets = _settle(search, gaps, jets, count, max(settings.viewpoints.min_gain, _MAIN_GAIN), rounds, progress)
    return _touch_up(search(_FINEST), gaps, jets, count, settings.viewpoints.min_gain, progress)


def _spread(
    searches: Callable[[int], Search], gaps: Gaps, jets: Jets, count: int, progress: Progress
) -> Jets:
    """Strike the most with `count` jets."""
    exact, costs = searches(_FINE), Costs(overlap=0.15, slant=0.0, swing=0.0)
    coarse = _remembering(searches(_COARSE))
    # Clusters are a poor start on a part with pockets and sharp edges, which so gets more rounds.
    missed = np.mean(jets.struck(coarse.target).sum(axis=0) == 0)
    rounds = [(coarse, 5)] * int(np.clip(90 * missed, 10, 26)) + [(_remembering(exact), 3)] * 3
    for done, (search, sweeps) in enumerate(rounds):
        cooled = done / len(rounds)
        progress(STAGE, cooled)
        if done < len(rounds) - 1:
            room = count - len(jets.aims) + int(np.ceil(_NEWCOMERS * count * (1 - cooled) ** 2))
            jets = gaps.fill(search.target, jets, count // 3 + 20, room, 1)
        jets = search.improve(jets, costs, cooled, sweeps)
        struck = jets.struck(search.target)
        kept = survivors(struck, 0, count)
        jets, excess = jets.take(kept), np.mean(struck[kept].sum(axis=0) > 1) - _OVERLAP
        price = costs.overlap * np.exp(np.clip(20 * excess, -0.5, 0.5))
        costs = costs._replace(overlap=float(np.clip(price, 0.03, 2)))
    for _ in range(_MOST_LAST_ROUNDS):  # among few jets, the price can lag behind the overlap
        jets = exact.improve(jets, costs, 1.0, 1)
        if np.mean(jets.struck(exact.target).sum(axis=0) > 1) <= _MOST_OVERLAP:
            break
        costs = costs._replace(overlap=1.5 * costs.overlap + 0.1)
    return jets


def _settle(
    searches: Callable[[int], Search],
    gaps: Gaps,
    jets: Jets,
    count: int,
    gain: float,
    counts: tuple[int, int],
    progress: Progress,
) -> Jets:
    """Strike the bulk of what the arm can reach with few jets, square-on and alike in direction."""
    rounds = [(_remembering(searches(_COARSE)), 4)] * counts[0]
    rounds += [(_remembering(searches(_FINE)), 3)] * counts[1] if counts[1] else []
    for done, (search, sweeps) in enumerate(rounds):
        progress(STAGE, 0.7 * done / len(rounds))
        if search.spot == _COARSE:
            jets = gaps.fill(search.target, jets, count // 2 + 20, count, gain * search.spot)
        jets = search.improve(jets, _CALM, done / (len(rounds) - 1), sweeps)
        jets = jets.take(survivors(jets.struck(search.target), gain * search.spot))
    return jets


def _touch_up(search: Search, gaps: Gaps, jets: Jets, count: int, gain: float, progress: Progress) -> Jets:
    """Add jets for the slivers and recesses that are left, for as long as a round finds enough."""
    whole, least = search.target, gain * search.spot
    search = replace(search, target=unstruck(whole, jets))
    enough = _WORTH_A_ROUND * (len(whole.points) - len(search.target.points))
    extras, won = Jets.of([]), [0]
    for done in range(_MOST_TOUCH_UPS):
        progress(STAGE, 0.7 + 0.3 * done / _MOST_TOUCH_UPS)
        extras = gaps.fill(search.target, extras, 2 * count // 3 + 20, count, 0.6 * least)
        extras = search.improve(extras, _KEEN, 1.3, 3)
        struck = extras.struck(search.target)
        kept = survivors(struck, least)
        extras = extras.take(kept)
        won.append(np.count_nonzero(struck[kept].sum(axis=0)))
        if done and won[-1] - won[-3] < 2 * enough:
            break
    return jets.joined(extras)


def _remembering(search: Search) -> Search:
    return replace(search, target=remembering_shadows(search.target))
