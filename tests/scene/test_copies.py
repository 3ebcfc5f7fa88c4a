import bpy
import pytest

from depowder_addon.scene.reacting import watcher
from depowder_addon.scene.reading.staleness import why_stale
from depowder_addon.scene.stored import lookup
from tests.blender_session import add_cube, refusal

ops = bpy.ops.depowder


@pytest.fixture
def first(scene, orders):
    add_cube()
    ops.plan()
    return scene


def copy(kind):
    bpy.ops.scene.new(type=kind)
    return bpy.context.scene


def contents(scene):
    """What a user would see of it, at a moment when the arm has moved."""
    bpy.context.window.scene, before = scene, bpy.context.scene
    scene.frame_set(20)
    watcher.look(scene)
    seen = sorted(
        (
            item.name.partition(".")[0],
            item.visible_get(),
            item.visible_get() and tuple(round(x, 5) for x in item.matrix_world.translation),
        )
        for item in scene.objects
    )
    drawings = [(entry.name, entry.object in scene.objects.values()) for entry in scene.depowder.drawings]
    state = seen, drawings, why_stale(scene), len(lookup.obstacles_of(scene))
    bpy.context.window.scene = before
    return state


@pytest.mark.parametrize("kind", ["NEW", "EMPTY"])
def test_a_scene_made_without_objects_starts_afresh(first, kind):
    first.depowder.settings.motion.rolls, before = 12, contents(first)
    second = copy(kind)
    assert not lookup.was_set_up(second) and "no plan" in refusal(ops.clear_plan)
    add_cube(name="Other")
    ops.plan()
    assert contents(first) == before and why_stale(second) == ""
    assert not set(first.objects) & set(second.objects)
    assert [item.type for item in second.objects].count("ARMATURE") == 1


EDITS = {
    "clear": lambda scene: ops.clear_plan(),
    "plan": lambda scene: ops.plan(),
    "layer": lambda scene: setattr(scene.depowder, "layer", "PLAIN"),
    "drawing": lambda scene: setattr(scene.depowder.drawings["Direct rays"], "shown", True),
    "arm": lambda scene: setattr(scene.depowder.settings.cell, "arm", "ur5e"),
}


@pytest.mark.parametrize("edit", EDITS)
@pytest.mark.parametrize("kind", ["LINK_COPY", "FULL_COPY"])
def test_an_edit_of_a_copy_leaves_the_original_whole(first, kind, edit):
    before, second = contents(first), copy(kind)
    assert why_stale(second) == ""
    EDITS[edit](second)
    assert contents(first) == before
    assert not {item for item in first.objects if lookup.KIND in item} & set(second.objects)


def test_an_edit_of_the_original_leaves_its_linked_copy_whole(first):
    before, second = contents(first), copy("LINK_COPY")
    bpy.context.window.scene = first
    ops.clear_plan()
    assert contents(second) == before and first.depowder.obstacles != second.depowder.obstacles
