"""The directions to try in place of a ray that won't do (Do and Pham's appendix A)."""

import inspect
import json
import logging
import warnings
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

import numpy as np

from ...geometry.frames import unit
from ...runtime.arrays import Floats
from ...runtime.atomic import replacing
from ...runtime.errors import InputError
from ...runtime.user_cache import cache_folder
from ...settings.jet import JetSettings

# For the default jet and the presets': the solver loads only for others. `make kernels` packs them.
SHIPPED_RAYS = Path(__file__).with_name("candidate_rays.json")
_VERSION = 1
# A fine spot would ask for thousands of rays that hardly differ, and a wide one for none.
_SPACINGS = np.radians([12, 20])
_MARGIN = 1e-3  # on the spacing, for the solver's tolerance


def ray_spacing(jet: JetSettings) -> float:
    """The angle between rays whose spots just touch at the standoff (equation 14)."""
    return float(np.clip(2 * np.arctan(jet.spot_radius / jet.standoff), *_SPACINGS))


def candidate_rays(spacing: float, cone: float) -> Floats:
    """(n, 3) unit rays within `cone` of +z and at least `spacing` apart: +z first, then ever wider."""
    name = ray_set_name(spacing, cone)
    if _is_valid(rays := np.array(json.loads(SHIPPED_RAYS.read_bytes()).get(name, [])), spacing, cone):
        return rays
    path = cache_folder("rays") / f"v{_VERSION}-{_solver_versions()}-{name}.npy"
    with suppress(OSError, ValueError, EOFError):
        if _is_valid(rays := np.load(path), spacing, cone):
            return rays
    rays = pack_rays(spacing, cone)
    with suppress(InputError), replacing(path) as scratch:
        np.save(scratch, rays)
    return rays


def ray_set_name(spacing: float, cone: float) -> str:
    return f"{spacing:.6f}-{cone:.6f}"


def _solver_versions() -> str:
    """They pack a little differently, and two installations may share one cache."""
    with suppress(PackageNotFoundError):
        return "-".join(map(version, ("cvxpy", "dccp")))
    return "any"


def rim_rays(spacing: float, cone: float) -> Floats:
    """A close ring just inside the cone's rim, which the packed rays reach on some sides only."""
    tilt = 0.99 * cone
    return _ring(tilt, int(2 * 2 * np.pi * np.sin(tilt) / spacing))


def pack_rays(spacing: float, cone: float) -> Floats:
    """Solve equations 10 to 13, from hexagonal rings. Packing draws a further ring partly into the cone."""
    start = _rings(spacing * (1 + 2 * _MARGIN), min(cone + spacing / 2, np.pi / 2))
    for rays in (_draw_together(start, spacing * (1 + _MARGIN)) if len(start) > 1 else start, start):
        rays = rays[np.argsort(-rays[:, 2].round(4), kind="stable")]
        rays = rays[rays[:, 2] >= np.cos(cone)]
        if _is_valid(rays, spacing, cone):
            break
    return rays


def _rings(spacing: float, cone: float) -> Floats:
    rings = [np.array([[0.0, 0.0, 1.0]])]
    for tilt in np.arange(1, int(cone / spacing) + 1) * spacing:
        # Six fit round the axis in the plane, but on a sphere only if they stand a little farther out.
        tilt += np.arcsin(2 * np.sin(spacing / 2)) - spacing + 1e-9
        count = int(np.pi / np.arcsin(np.sin(spacing / 2) / np.sin(tilt)))
        rings.append(_ring(tilt, count, shift=len(rings) / 2))
    return np.concatenate(rings)


def _ring(tilt: float, count: int, shift: float = 0.0) -> Floats:
    turns = (np.arange(count) + shift) * 2 * np.pi / max(count, 1)
    return np.column_stack(
        [np.sin(tilt) * np.cos(turns), np.sin(tilt) * np.sin(turns), np.full(count, np.cos(tilt))]
    )


def _draw_together(start: Floats, spacing: float) -> Floats:
    import cvxpy
    from dccp.problem import dccp

    first, second = np.nonzero(np.triu(start @ start.T > np.cos(2.2 * spacing), 1))
    rays = cvxpy.Variable(start.shape)
    rays.value = start
    constraints = [
        rays[0] == start[0],
        rays[:, 2] >= start[:, 2].min(),
        # Unit vectors are far enough apart if their sum is short enough, which is a convex condition.
        cvxpy.norm(rays[first] + rays[second], axis=1) <= 2 * np.cos(spacing / 2),
        cvxpy.sum(cvxpy.square(rays), axis=1) >= 1,
    ]
    problem = cvxpy.Problem(cvxpy.Minimize(cvxpy.sum_squares(rays[:, :2])), constraints)
    logging.getLogger("dccp").disabled = True  # or it leaves a log in the working directory
    penalty = "tau" if "tau" in inspect.signature(dccp).parameters else "tau_ini"  # renamed in dccp 1.1
    with warnings.catch_warnings(), suppress(cvxpy.SolverError):
        warnings.simplefilter("ignore")
        dccp(problem, solver=cvxpy.CLARABEL, max_iter=25, **{penalty: 1000.0})
    # Rounded, so that the solver's last digits don't reach the plan.
    return start if rays.value is None else unit(np.round(rays.value, 6))


def _is_valid(rays: Floats, spacing: float, cone: float) -> bool:
    if rays.ndim != 2 or rays.shape[1] != 3 or not len(rays) or rays.dtype != np.float64:
        return False
    cosines = rays @ rays.T
    apart = (cosines[np.triu_indices(len(rays), 1)] <= np.cos(spacing)).all()
    return bool(
        apart and rays[0, 2] == 1 and np.allclose(cosines.diagonal(), 1) and rays[:, 2].min() >= np.cos(cone)
    )
