"""Harmonic functions and one-forms by finite elements, and the holomorphic forms that they give."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ...runtime.arrays import Floats, Ints
from .domain import Domain


def factorised(matrix: sparse.spmatrix) -> Callable[[Floats], Floats]:
    """A solver for a symmetric, positive definite matrix."""
    if not matrix.shape[0]:
        return lambda loads: loads
    tuning = {"diag_pivot_thresh": 0, "relax": 1, "panel_size": 4, "options": {"SymmetricMode": True}}
    return splu(matrix.tocsc(), "MMD_AT_PLUS_A", **tuning).solve


def harmonic_measures(domain: Domain, terminals: Sequence[Ints]) -> Floats:
    """(v, k) harmonic functions, each 1 on one set of vertices and 0 on the others.

    Nothing flows through the rest of the rims, so level lines meet them squarely.
    """
    values = np.zeros((domain.vertex_count, len(terminals)))
    for number, terminal in enumerate(terminals):
        values[terminal, number] = 1
    free = ~values.any(axis=1)
    rows = domain.laplacian[free]
    values[free] = factorised(rows[:, free])(-(rows @ values))
    return values


def harmonic_potentials(domain: Domain, closed: Ints, punctures: Ints) -> Floats:
    """(v, k + p - 1) functions whose derivatives give a basis of harmonic one-forms.

    The first k are added to the `closed` forms, and leave their periods as they are. Each of the rest
    is a unit flow between the first puncture and another.
    """
    loads = np.zeros((domain.vertex_count, len(closed) + len(punctures) - 1))
    for number, form in enumerate(closed):
        loads[:, number] = -(domain.derivative.T @ (domain.weights * form))
    loads[punctures[1:], np.arange(len(closed), loads.shape[1])] = 1
    free = np.arange(domain.vertex_count) != punctures[0]
    potentials = np.zeros_like(loads)
    potentials[free] = factorised(domain.laplacian[free][:, free])(loads[free])
    return potentials


def holomorphic(domain: Domain, form: Floats | Ints, faces: Ints | slice = slice(None)) -> np.ndarray:
    """For a harmonic form ω, the complex f on each face for which ω + i⋆ω = f dz in the face's plane."""
    rises, sides = form.reshape(-1, 3)[faces], domain.layout[faces]
    gradient = 1j * (rises[:, 0] * sides[:, 2] - rises[:, 2] * sides[:, 0]) / (2 * domain.areas[faces])
    return gradient.conj()
