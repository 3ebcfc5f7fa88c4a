"""Collada, in which many URDFs keep their arms' meshes."""

import io
import math

import numpy as np

from ...geometry.mesh import Mesh, joined
from ...runtime.errors import InputError
from ..limits import check_count
from ..units import METRES
from .model import Model
from .polygons import polygon_mesh


def parse_dae(name: str, data: bytes) -> Model:
    import collada

    meshes, count = [], 0
    try:
        # A missing texture or an unusual material is of no account here.
        harmless = [collada.common.DaeUnsupportedError, collada.common.DaeBrokenRefError]
        document = collada.Collada(io.BytesIO(data), ignore=harmless)
        for placed in document.scene.objects("geometry"):
            for primitive in placed.original.primitives:
                if hasattr(primitive, "triangleset"):
                    primitive = primitive.triangleset()
                if isinstance(primitive, collada.triangleset.TriangleSet) and len(primitive):
                    check_count(count := count + len(primitive))
                    mesh = polygon_mesh(primitive.vertex, primitive.vertex_index)
                    meshes.append(mesh.transformed(placed.matrix))
        metres = float(document.assetInfo.unitmeter or 1)
    except InputError:
        raise
    except Exception as error:  # pycollada lets all kinds through
        raise InputError(f"it is not valid Collada ({str(error)[:100]}).") from error
    mesh, up = joined(meshes), "z" if document.assetInfo.upaxis == "Z_UP" else "y"
    for units, length in METRES.items():
        if math.isclose(metres, length, rel_tol=1e-5):
            return Model(name, mesh, units, up)
    return Model(name, Mesh(mesh.vertices * np.abs(metres), mesh.faces), "m", up)
