import numpy as np
import trimesh

from depowder_addon.core.inputs.preparation import read_part
from depowder_addon.core.inputs.sample_part import write_sample
from depowder_addon.core.settings import Settings


def test_the_sample_is_one_sound_solid_that_shades_itself(tmp_path):
    path = write_sample(tmp_path)
    mesh = trimesh.load_mesh(path)
    assert mesh.is_volume and mesh.euler_number == 2
    assert mesh.volume < 0.6 * mesh.convex_hull.volume
    part = read_part(path, Settings())
    assert part.notes == ()
    assert len(part.work_faces) == len(part.mesh.faces)
    np.testing.assert_allclose(np.ptp(part.mesh.bounds, axis=0), mesh.extents / 1e3, rtol=1e-6)
