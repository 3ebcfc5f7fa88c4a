"""Each term's gradient against finite differences of its cost, and small cases with known optima."""

import numpy as np
import pytest

from depowder_addon.core.blasting import weights
from depowder_addon.core.blasting.barriers import barriers_of
from depowder_addon.core.blasting.demand import Wishes
from depowder_addon.core.blasting.effort import Effort
from depowder_addon.core.blasting.model import Model
from depowder_addon.core.blasting.reversals import Reversals
from depowder_addon.core.blasting.shaping import evened
from depowder_addon.core.blasting.shortfall import Shortfall
from depowder_addon.core.motion.legs import Leg
from depowder_addon.core.motion.stops import rays_of
from tests.made_cells import HOME, block, shop_workspace, workspace_of


@pytest.fixture(scope="module", params=["paper's cell", "shop cell"])
def workspace(request):
    if request.param == "shop cell":
        return shop_workspace(values={"jet.wear_limit": 2.0})
    return workspace_of(block())


def leg_round(workspace, lift=0.0, spread=0.015, seed=0):
    """A dozen pieces that wander about a slanting aim at the part's edge."""
    rng, mesh = np.random.default_rng(seed), workspace.part.mesh
    aim = mesh.vertices[np.argmax(mesh.vertices[:, 2])] / 2 + mesh.bounds.mean(axis=0) / 2
    directions = rng.normal(size=(60, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    options = workspace.free_postures(aim + (0.008 + lift) * directions, directions).reshape(-1, 6)
    middle = options[np.isfinite(options[:, 0])][0]
    return Leg.of(middle + np.cumsum(rng.normal(0, spread, (12, 6)), axis=0), rng.uniform(0.08, 0.16, 12))


def model_of(term, leg):
    model = Model(leg)
    term.add_to(model)
    return model


def stepped(leg, step):
    return Leg.of(leg.controls + step[:, :-1], leg.spans * np.exp(step[:, -1]))


def assert_slopes(term, leg, size, tolerance):
    """Along random directions in the joints alone, and in the spans alone."""
    rng, gradient = np.random.default_rng(1), model_of(term, leg).gradient
    for kind, scale in ((np.r_[np.ones(6), 0], size), (np.r_[np.zeros(6), 1], 30 * size)):
        steps = rng.normal(size=(6, *gradient.shape)) * kind * scale
        found = [
            (model_of(term, stepped(leg, s)).cost - model_of(term, stepped(leg, -s)).cost) / 2 for s in steps
        ]
        wanted = (steps * gradient).sum(axis=(1, 2))
        assert np.abs(found - wanted).max() <= tolerance * np.abs(wanted).max() + 1e-14
    assert np.abs(gradient).max() > 0


@pytest.mark.parametrize("stage", [0.0, 1.0])
def test_effort(workspace, stage):
    calm = leg_round(workspace, spread=0.006)
    assert_slopes(Effort(workspace.cell, calm, stage), calm, 1e-7, 1e-5)
    ramp = np.cumsum(np.r_[0, np.linspace(0.5, 2.5, 6), np.linspace(2.5, 0.5, 5)])[:, None] * 0.3
    fast = Leg.of(calm.controls + ramp * [1, 0.2, 0.1, 0, 0, 1.5], 0.3 + calm.spans / 10)
    assert_slopes(Effort(workspace.cell, fast, stage), fast, 1e-7, 1e-5)


def test_reversals(workspace):
    leg = leg_round(workspace)
    assert_slopes(Reversals(leg, 0.11), leg, 1e-7, 1e-5)


def test_barriers(workspace):
    leg = leg_round(workspace)
    barriers = barriers_of(workspace, leg, 1.0)
    rng = np.random.default_rng(2)
    slopes, pieces, shares = rng.normal(0, 30, (20, 6)), rng.integers(12, size=20), rng.uniform(size=20)
    offsets = rng.uniform(-1, 3, 20) - (slopes * leg.at(pieces, shares)).sum(axis=1)
    assert_slopes(type(barriers)(pieces, shares, slopes, offsets, np.ones(20)), leg, 1e-7, 1e-5)


@pytest.mark.parametrize("stage", [0.0, 1.0])
def test_shortfall(workspace, stage):
    leg, none = leg_round(workspace), rays_of([])
    demand = Wishes(workspace, none, none, np.random.default_rng(0)).sample(60, 2000)
    assert_slopes(Shortfall(workspace, demand, 2.0, leg, stage), leg, 4e-5, 0.02)


def test_a_barrier_pushes_away_from_what_is_near():
    workspace = workspace_of(block())
    options = workspace.postures.at(np.array([[0.24, 0.2, 0.114]]), np.array([[0.0, 0, 1]]))[0]
    leg = Leg.of(np.tile(options[workspace.collisions.free(options)][0], (3, 1)), 0.1)
    model = model_of(barriers_of(workspace, leg, 1.0), leg)
    after = stepped(leg, model.step(np.ones_like(model.gradient)))
    spares = [workspace.collisions.near_misses(one.controls[[1]], 0.01)[1].min() for one in (leg, after)]
    assert spares[0] == pytest.approx(0.0014, abs=1e-4) and spares[1] == pytest.approx(
        weights.CUSHION, rel=0.1
    )


def test_effort_alone_finds_the_bang_bang_move():
    """A turn of 1 rad at a share x of 4 rad/s² takes 1 / √x seconds. The strain holds x just under 1."""
    x = np.linspace(0.5, 1.5, 1001)
    costs = (1 + weights.STRAIN * x ** weights.STRAIN_POWER[1] + weights.EASE * x**2) / np.sqrt(x)
    cheapest = x[costs.argmin()]
    assert 0.95 < cheapest <= 1
    cell = workspace_of(block()).cell
    leg = Leg.of(HOME + np.outer(np.linspace(0, 1, 14), [0, 0, 0, 0, 0, 1]), 0.3)
    for _ in range(300):
        model = model_of(Effort(cell, leg, 1.0), leg)
        damping = np.ones_like(model.gradient)
        damping[[0, -1], :-1] = 1e12
        leg = stepped(leg, np.clip(model.step(damping), -0.05, 0.05))
    accelerations = np.diff(leg.velocities[:, 5]) / leg.spans
    assert leg.spans.sum() == pytest.approx(cheapest**-0.5, rel=0.01)
    assert np.median(np.abs(accelerations)) == pytest.approx(4 * cheapest, rel=0.01)


def test_the_price_on_turning_back_irons_out_a_wiggle_and_leaves_a_steady_run():
    angles = np.r_[np.linspace(0, 0.5, 6), 0.47, np.linspace(0.55, 1, 5)]
    leg = Leg.of(np.outer(angles, [1, 0, 0, 0, 0, 0]), 0.1)
    for _ in range(30):
        model = model_of(Reversals(leg, 0.11), leg)
        leg = stepped(leg, model.step(np.full_like(model.gradient, 30.0)))
    assert np.diff(leg.controls[:, 0]).min() > -1e-3
    assert leg.controls[2:4, 0] == pytest.approx(angles[2:4], abs=0.01)


def test_evening_keeps_the_motion():
    leg = Leg.of(
        np.outer(np.sin(np.linspace(0, np.pi, 30)) ** 2, np.arange(6) / 6), np.linspace(0.1, 0.3, 30)
    )
    even, moments = evened(leg, 0.1), np.linspace(0, leg.spans.sum(), 200)
    assert np.ptp(even.spans) < 0.01 and np.abs(even.when(moments) - leg.when(moments)).max() < 0.005
