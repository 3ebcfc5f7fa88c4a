"""The two reference jets, and the points of a part that they strike."""

import fcl
import numpy as np
import trimesh
from scipy.spatial import cKDTree

from .cell import NOZZLE_LENGTH, NOZZLE_RADIUS, place, rod, solid

SPOT_RADIUS, STANDOFF, STANDOFF_SLACK = 0.005 * 2**0.5, 0.05, 0.02
SPOT_AREA = np.pi * SPOT_RADIUS**2
MIN_COSINE, EXPOSURE = 0.5, 0.1
SPREAD = np.tan(np.radians(4))
# A ball that holds the cone's working length: how far its centre is from the aim, and its radius.
CONE_CENTRE, CONE_REACH = 0.012, 0.04
SAMPLES, PROBES, PROBE_DIRECTIONS = 30_000, 3_000, 120
GOLDEN_ANGLE = 2.399963


def unshaded(
    blocker: trimesh.Trimesh, points: np.ndarray, outward: np.ndarray, lengths: np.ndarray
) -> np.ndarray:
    """Whether a ray from `lengths` along `outward` gets back to each point before it meets anything else."""
    if len(points) == 0:
        return np.zeros(0, bool)
    first = blocker.ray.intersects_first(points + outward * lengths[:, None], -outward)
    normal = blocker.face_normals[first]
    slope = np.einsum("ij,ij->i", outward, normal)
    gap = np.einsum("ij,ij->i", blocker.triangles[first, 0] - points, normal)
    return (first < 0) | (gap * np.sign(slope) <= 1e-4 * np.abs(slope))


class Surface:
    """Area-uniform points on the part, and which of them a jet strikes."""

    def __init__(self, part: trimesh.Trimesh, samples: int = SAMPLES) -> None:
        self.part = part
        self.points, faces = trimesh.sample.sample_surface(part, samples, seed=0)
        self.normals = part.face_normals[faces]
        self.tree = cKDTree(self.points)

    def strikes(
        self, aims: np.ndarray, outward: np.ndarray, blocker: trimesh.Trimesh | None = None
    ) -> tuple[np.ndarray, ...]:
        """(jet index, point index, dose rate) for each point that a parallel jet cleans."""
        reach = np.hypot(SPOT_RADIUS, STANDOFF_SLACK)
        near = cKDTree(aims).sparse_distance_matrix(self.tree, reach, output_type="ndarray")
        jet, point = near["i"], near["j"]
        height = np.einsum("ij,ij->i", self.points[point] - aims[jet], outward[jet])
        cosine = np.einsum("ij,ij->i", self.normals[point], outward[jet])
        inside = near["v"] ** 2 - height**2 <= SPOT_RADIUS**2
        keep = inside & (np.abs(height) <= STANDOFF_SLACK) & (cosine >= MIN_COSINE)
        jet, point, height, cosine = jet[keep], point[keep], height[keep], cosine[keep]
        clear = unshaded(
            self.part if blocker is None else blocker, self.points[point], outward[jet], STANDOFF - height
        )
        return jet[clear], point[clear], cosine[clear]

    def cone_strikes(
        self, aims: np.ndarray, outward: np.ndarray, blocker: trimesh.Trimesh
    ) -> tuple[np.ndarray, ...]:
        """The same for the shop's jet and every point that it wears. A fourth array says which it cleans."""
        near = cKDTree(aims + outward * CONE_CENTRE).sparse_distance_matrix(
            self.tree, CONE_REACH, output_type="ndarray"
        )
        jet, point = near["i"], near["j"]
        offset = self.points[point] - aims[jet]
        height = np.einsum("ij,ij->i", offset, outward[jet])
        width = SPOT_RADIUS - height * SPREAD
        across = (np.einsum("ij,ij->i", offset, offset) - height**2) / width**2
        keep = (across <= 4) & (height >= -STANDOFF_SLACK) & (height < STANDOFF)
        jet, point, offset, height, width, across = (
            a[keep] for a in (jet, point, offset, height, width, across)
        )
        ray = outward[jet] * SPOT_RADIUS / SPREAD - offset
        ray /= np.linalg.norm(ray, axis=1)[:, None]
        cosine = np.einsum("ij,ij->i", self.normals[point], ray)
        lit = cosine > 0
        lit[lit] = unshaded(blocker, self.points[point[lit]], ray[lit], STANDOFF - height[lit])
        rate = (SPOT_RADIUS / width) ** 2 * np.exp(-across) * cosine
        cleans = (height <= STANDOFF_SLACK) & (cosine >= MIN_COSINE)
        return jet[lit], point[lit], rate[lit], cleans[lit]

    def exposed(self) -> np.ndarray:
        """Which of the first `PROBES` points a nozzle could clean if it flew freely round the bare part."""
        points, normals = self.points[:PROBES], self.normals[:PROBES]
        side = np.cross(normals, np.eye(3)[np.abs(normals).argmin(axis=1)])
        side /= np.linalg.norm(side, axis=1)[:, None]
        part, nozzle = solid(self.part), solid(rod(NOZZLE_RADIUS, 0, NOZZLE_LENGTH))
        found = np.zeros(len(points), bool)
        for k in range(PROBE_DIRECTIONS):
            rise, turn = 1 - (1 - MIN_COSINE) * k / PROBE_DIRECTIONS, GOLDEN_ANGLE * k
            rays = rise * normals + (1 - rise**2) ** 0.5 * (
                np.cos(turn) * side + np.sin(turn) * np.cross(normals, side)
            )
            left = np.flatnonzero(~found)
            far = STANDOFF + STANDOFF_SLACK
            for i in left[unshaded(self.part, points[left], rays[left], np.full(len(left), far))]:
                frame = trimesh.geometry.align_vectors([0, 0, 1], rays[i])
                frame[:3, 3] = points[i] + far * rays[i]
                place(nozzle, frame)
                found[i] = not fcl.collide(nozzle, part)
        return found
