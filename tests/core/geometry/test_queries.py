import numpy as np
import pytest

from depowder_addon.core.geometry.containment import winding_numbers
from depowder_addon.core.geometry.frames import cone_directions, turn_onto, unit, within_cone
from depowder_addon.core.geometry.rays import first_hits
from depowder_addon.core.geometry.sampling import sample_surface
from tests.made_cells import block, ring


def test_rays_meet_a_box_where_its_planes_say():
    part, rng = block(), np.random.default_rng(0)
    origins, directions = rng.uniform(*part.mesh.bounds, (200, 3)), unit(rng.normal(size=(200, 3)))
    faces, distances = first_hits(part.triangles, origins, directions)
    exits = ((part.mesh.bounds[:, None] - origins) / directions).max(axis=0).min(axis=1)
    assert np.allclose(distances, exits) and ((part.mesh.normals[faces] * directions).sum(axis=1) > 0).all()


def test_winding_numbers_tell_a_ring_from_its_hole():
    points = np.array([[0.24, 0.2, 0.165], [0.24, 0.2, 0.13], [1, 1, 1]])
    assert winding_numbers(ring().mesh, points) == pytest.approx([1, 0, 0], abs=1e-9)


def test_each_face_gets_its_share_of_the_samples():
    mesh = block().mesh
    points, faces = sample_surface(mesh, np.arange(12), 5000, np.random.default_rng(1))
    assert np.abs(np.bincount(faces) - 5000 * mesh.areas / mesh.area).max() <= 1
    assert np.allclose([points[faces == face].mean(axis=0) for face in range(12)], mesh.centroids, atol=4e-4)


def test_directions_are_turned_into_a_cone_by_the_least_rotation():
    directions, axes = cone_directions(50, 3.0), np.tile([0.0, 0.0, 1.0], (50, 1))
    inside = within_cone(directions, axes, 0.5)
    assert np.allclose(np.arccos(inside[:, 2]), np.minimum(np.arccos(directions[:, 2]), 0.5))
    turns = turn_onto(directions, inside)
    assert np.allclose(np.einsum("nij,nj->ni", turns, directions), inside)
    assert np.allclose((np.trace(turns, axis1=1, axis2=2) - 1) / 2, (directions * inside).sum(axis=1))
