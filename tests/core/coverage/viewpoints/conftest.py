import numpy as np
import pytest
import trimesh

from depowder_addon.core.geometry.mesh import Mesh, joined
from depowder_addon.core.geometry.shapes import box
from depowder_addon.core.inputs.preparation import prepare_part
from depowder_addon.core.settings import Settings


def prepared(*meshes):
    mesh = joined(Mesh(mesh.vertices, mesh.faces) for mesh in meshes)
    return prepare_part("made", mesh, np.eye(4), Settings())


@pytest.fixture(scope="session")
def parts():
    """Small parts by name. The crumb has less area than a spot, and the speck beside it far less."""
    return {
        "ball": prepared(trimesh.creation.icosphere(4, 0.02)),
        "block": prepared(box((0, 0, 0), (0.04, 0.03, 0.02))),
        "tube": prepared(trimesh.creation.annulus(0.008, 0.012, 0.04)),
        "crumb": prepared(box((0, 0, 0), (0.003, 0.003, 0.003))),
        "bodies": prepared(
            box((0, 0, 0), (0.02, 0.02, 0.01)),
            box((0, 0, 0.012), (0.02, 0.02, 0.022)),
            box((0.05, 0, 0), (0.051, 0.001, 0.001)),
        ),
    }
