from dataclasses import replace

import numpy as np
import pytest

from depowder_addon.core.coverage.viewpoints.clusters import cluster_part
from depowder_addon.core.coverage.viewpoints.energy import Sites, assign, choose_energy
from depowder_addon.core.geometry.frames import pose
from depowder_addon.core.geometry.geodesics import label_pieces
from depowder_addon.core.geometry.mesh import joined
from depowder_addon.core.inputs.preparation import prepare_part, read_part
from depowder_addon.core.model.part import FaceRole
from depowder_addon.core.runtime.errors import InputError
from depowder_addon.core.settings import PRESETS, Settings
from tests.made_meshes import block

ENERGIES = "l1", "l2", "l1n", "l2n"
PAPER = Settings.of(PRESETS["paper"])


def clustered(part, values=None):
    return cluster_part(part, PAPER.changed(values or {}), np.random.default_rng(0))


def averted_share(part, clusters):
    return np.mean(np.einsum("ij,ij->i", part.mesh.normals, clusters.normals[clusters.labels]) < 0.5)


@pytest.mark.parametrize("optimise", [False, True])
@pytest.mark.parametrize("energy", ENERGIES)
@pytest.mark.parametrize("name", ["ball", "block", "tube", "crumb", "bodies"])
def test_there_are_m_connected_clusters_that_hold_their_generators(parts, name, energy, optimise):
    part, mesh = parts[name], parts[name].mesh
    clusters = clustered(part, {"viewpoints.energy": energy, "viewpoints.optimise": optimise})
    labels, count = clusters.labels, max(round(mesh.area / (np.pi * 50e-6)), 1)
    assert np.array_equal(labels[clusters.faces], np.arange(count))
    assert np.array_equal(clusters.points, mesh.centroids[clusters.faces])
    assert np.allclose(clusters.areas, np.bincount(labels, mesh.areas))
    assert np.allclose(np.linalg.norm(clusters.normals, axis=1), 1)
    across = labels[mesh.neighbours]
    assert label_pieces(np.where(across == labels[:, None], mesh.neighbours, -1)).max() + 1 == count
    touching = {(a, b) for a, row in zip(labels, across, strict=True) for b in row if a < b}
    assert set(map(tuple, clusters.pairs)) == touching


@pytest.mark.parametrize("name", ENERGIES)
def test_pruned_assignment_agrees_with_the_papers_formula_on_every_generator(parts, name):
    mesh, rng = parts["tube"].mesh, np.random.default_rng(0)
    faces = Sites(mesh.centroids, mesh.normals, mesh.areas, np.zeros(len(mesh.faces), np.int64))
    generators = faces.take(rng.choice(len(mesh.faces), 60, replace=False))
    energy = choose_energy(replace(PAPER.viewpoints, energy=name), diagonal=0.06)
    labels, total = assign(energy, faces, generators, rng.integers(60, size=len(mesh.faces)))

    costs = np.linalg.norm(faces.points[:, None] - generators.points, int(name[1]), axis=2) / 0.01
    cosines = faces.normals @ generators.normals.T
    if name.endswith("n"):
        costs = 0.93 * costs + 0.07 * np.where(cosines > 1 / 1.9, 1, 7) * (1 - cosines) / 2
    assert np.allclose(costs[np.arange(len(labels)), labels], costs.min(axis=1))
    assert total == pytest.approx(mesh.areas @ costs.min(axis=1) ** (2 if name == "l2" else 1))


def test_lloyds_iteration_evens_out_a_ball(parts):
    clusters = clustered(parts["ball"])
    assert clusters.energies[-1] < 0.95 * clusters.energies[0]
    assert clusters.areas.std() < 0.15 * clusters.areas.mean()


def test_the_normal_cost_keeps_clusters_from_folding_over_edges(parts):
    plain, with_normals = (clustered(parts["block"], {"viewpoints.energy": name}) for name in ("l1", "l1n"))
    assert averted_share(parts["block"], with_normals) < averted_share(parts["block"], plain) / 2


def test_only_work_faces_are_clustered(parts):
    skipped = parts["ball"].mesh.centroids[:, 2] < 0
    clusters = clustered(replace(parts["ball"], roles=np.where(skipped, FaceRole.SKIP, FaceRole.WORK)))
    assert np.array_equal(clusters.labels < 0, skipped)
    assert len(clusters.faces) == 16


def test_nothing_to_clean_and_too_many_spots_are_explained(parts):
    with pytest.raises(InputError, match="no faces to clean"):
        clustered(replace(parts["ball"], roles=parts["ball"].roles + FaceRole.SKIP))
    with pytest.raises(InputError, match=r"raise jet.spot_radius to 0.6 mm"):
        clustered(parts["ball"], {"jet.spot_radius": 0.0005})


def test_the_bunny_has_the_papers_count_and_few_unreachable_faces(real_parts):
    bunny = read_part(real_parts("bench/bunny.ply"), PAPER)
    clusters = clustered(bunny)
    assert len(clusters.faces) == 271
    assert averted_share(bunny, clusters) <= 0.01


def crumbs(pitch, counts):
    """A grid of cubes of 1 mm."""
    return [block(np.array(place) * pitch, 0.001) for place in np.ndindex(counts)]


def test_fragments_that_lie_together_share_viewpoints():
    """6,400 crumbs on a plate, and 64 that lie apart from it."""
    far = [mesh.transformed(pose((0.2, 0, 0))) for mesh in crumbs(0.0015, (4, 4, 4))]
    plate = block((0, 0, -0.003), (0.12, 0.12, 0.002))
    part = prepare_part("gearbox", joined([plate, *crumbs(0.0015, (80, 80, 1)), *far]), np.eye(4), PAPER)
    clusters = clustered(part)
    assert len(clusters.faces) == round(part.work_area / PAPER.jet.spot_area)
    assert np.array_equal(clusters.labels[clusters.faces], np.arange(len(clusters.faces)))
    assert clusters.labels.min() == 0
    gaps = np.linalg.norm(part.mesh.centroids - clusters.points[clusters.labels], axis=1)
    assert np.quantile(gaps, 0.95) < 2 * PAPER.jet.spot_radius and gaps.max() < 0.05


def test_fragments_that_lie_apart_have_a_viewpoint_each():
    part = prepare_part("spread", joined(crumbs(0.02, (3, 3, 1))), np.eye(4), PAPER)
    assert np.array_equal(np.bincount(clustered(part).labels), [12] * 9)
