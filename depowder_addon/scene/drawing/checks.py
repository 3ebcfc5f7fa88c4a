"""Write a design's check into the scene. It needs no cell."""

import numpy as np
from bpy.types import Object, Scene
from mathutils import Matrix

from ...jobs.checking import Checked
from ..stored import lookup
from ..stored.summary import CheckSummary
from . import objects, skins, view

_LAYER = "Design"


def show_check(scene: Scene, part: Object, checked: Checked, key: str) -> None:
    """`key` is the part's `design_key` when it was read."""
    state = scene.depowder.check
    objects.remove(scene, "check", "check spot")
    skin = skins.add_skin(
        scene, "check", "Checked part", checked.mesh, {_LAYER: checked.colours}, checked.spots
    )
    colours = skin.data.color_attributes
    colours.active_color_name = colours.default_color_name = _LAYER
    # The check holds wherever the part is put, so the skin goes with it.
    skin.parent, skin.matrix_basis = None, Matrix(np.linalg.inv(checked.matrix))
    follow = skin.constraints.new("CHILD_OF")
    follow.target, follow.inverse_matrix, follow.set_inverse_pending = part, Matrix(), False
    skins.list_problems(state.problems, checked.areas, checked.numbers)
    skins.add_spots(scene, skin, state.problems)
    skins.show_spots(skin, state.problems)
    summary = CheckSummary(checked.cleanable, checked.headline, checked.verdict, checked.legend)
    state.part, state.key, state.summary = part, key, summary.to_json()
    state.property_unset("problem_index")
    state.shown = True
    view.show_colour_attributes()


def set_check_shown(scene: Scene, shown: bool) -> None:
    for skin in lookup.generated(scene, "check"):
        if skin.hide_render == shown:
            skin.hide_render = not shown
    objects.stand_aside(scene, ("check", "check spot"), not shown)
