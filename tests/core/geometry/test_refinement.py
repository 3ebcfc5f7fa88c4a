import numpy as np
import pytest

from depowder_addon.core.geometry.mesh import Mesh
from depowder_addon.core.geometry.refinement import refine
from depowder_addon.core.runtime.errors import InputError
from tests.made_meshes import block, ring


@pytest.mark.parametrize("seed", range(12))
def test_the_surface_stays_and_no_edge_is_long(seed):
    rng = np.random.default_rng(seed)
    mesh = ring(5, 4) if seed % 2 else block()
    mesh = Mesh(
        mesh.vertices * 10 ** rng.uniform(-2, 0.3, 3) + rng.normal(0, 0.01, mesh.vertices.shape), mesh.faces
    )
    fine, parents = refine(mesh, 1.5)
    assert np.linalg.norm(fine.triangles - np.roll(fine.triangles, 1, axis=1), axis=2).max() <= 1.5001
    assert (fine.neighbours >= 0).all()
    np.testing.assert_allclose(np.bincount(parents, fine.areas), mesh.areas)
    np.testing.assert_allclose(fine.normals, mesh.normals[parents], atol=1e-6)


def test_a_sliver_gives_faces_in_proportion_to_its_length():
    fine, _ = refine(Mesh([[0, 0, 0], [1000, 0, 0], [1000, 0.1, 0]], [0, 1, 2]), 1.0)
    assert 2000 <= len(fine.faces) < 4000


def test_a_fine_mesh_is_left_alone_and_an_endless_job_is_refused():
    mesh = block()
    assert refine(mesh, 30)[0] is mesh
    with pytest.raises(InputError, match="units"):
        refine(mesh, 0.001)
