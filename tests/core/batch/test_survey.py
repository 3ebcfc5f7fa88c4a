from dataclasses import replace

import numpy as np

from depowder_addon.core.batch.survey import fingerprint
from depowder_addon.core.geometry.mesh import Mesh
from depowder_addon.core.inputs.sample_part import sample_model
from depowder_addon.core.settings import Settings

SAMPLE = sample_model()
VERTICES = SAMPLE.mesh.vertices.round(3)  # as a 3MF holds them


def print_of(vertices=VERTICES, settings=None, **changes):
    model = replace(SAMPLE, mesh=Mesh(vertices, SAMPLE.mesh.faces), **changes)
    return fingerprint(model, settings or Settings())


def test_a_copy_elsewhere_in_the_build_is_the_same_part():
    shifts = np.random.default_rng(0).uniform(-400, 400, (10, 3))
    assert {print_of(VERTICES + shift, name="copy") for shift in shifts} == {print_of()}


def test_anything_that_changes_the_plan_makes_another_part():
    dented = VERTICES.copy()
    dented[500, 2] += 0.001
    others = [dented, VERTICES * 2, VERTICES * [-1, 1, 1], VERTICES[:, [1, 2, 0]]]
    prints = [print_of(), *map(print_of, others), print_of(units="in"), print_of(up="y")]
    assert len(set(prints)) == len(prints)
    in_place = Settings.of({"part.in_place": True})
    assert print_of(settings=in_place) != print_of(VERTICES + 1, in_place)
