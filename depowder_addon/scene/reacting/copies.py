"""Keep scenes apart. Blender copies our pointers to a new scene, and with them another's objects."""

import bpy
from bpy.types import ID, Collection, Object, Scene

from ..stored import lookup

_KEPT = {"rna_type", "name", "settings", "robot"}  # by a scene that was made without objects


def separate(scene: Scene) -> None:
    """Call this before anything of ours is written. It may make objects, so an undo step must follow."""
    sharers = lookup.sharers(scene)
    for bare in [each for each in (scene, *sharers) if sharers and lookup.is_bare_copy(each)]:
        forget(bare)
    for other in lookup.sharers(scene):
        _give_own_objects(other, scene)


def forget(scene: Scene) -> None:
    """Drop the cell and the plan that are another scene's, and keep the settings."""
    state = scene.depowder
    for name in set(state.bl_rna.properties.keys()) - _KEPT:
        state.property_unset(name)
    state.robot.touches.clear()
    state.robot.fit = ""


def _give_own_objects(scene: Scene, keeper: Scene) -> None:
    state, shared = scene.depowder, scene.depowder.collection
    twins = {item: _twin(item) for item in shared.all_objects if lookup.KIND in item}
    for twin in twins.values():
        hold = twin.parent_type, twin.parent_bone, twin.matrix_parent_inverse.copy()
        twin.parent = twins.get(twin.parent, twin.parent)
        twin.parent_type, twin.parent_bone, twin.matrix_parent_inverse = hold
    users = [item for item in shared.all_objects if item not in twins]
    state.collection = _replace(shared, [*twins.values(), *users], scene, keeper)
    state.rig, scene.camera = twins.get(state.rig), twins.get(scene.camera, scene.camera)
    for drawing in state.drawings:
        drawing.object = twins.get(drawing.object)
    if state.obstacles is not None and state.obstacles == keeper.depowder.obstacles:
        state.obstacles = _replace(state.obstacles, list(state.obstacles.all_objects), scene, keeper)


def _twin(item: Object) -> Object:
    twin = item.copy()
    twin.data = item.data and item.data.copy()
    for block in filter(None, (twin, twin.data)):
        _give_own_action(block)
    return twin


def _give_own_action(block: ID) -> None:
    if block.animation_data and block.animation_data.action:
        block.animation_data.action = block.animation_data.action.copy()


def _replace(shared: Collection, items: list[Object], scene: Scene, keeper: Scene) -> Collection:
    """A new collection takes the shared one's place in `scene`."""
    for parent in (scene.collection, *scene.collection.children_recursive):
        if shared in parent.children.values():
            parent.children.unlink(shared)
    if shared not in keeper.collection.children_recursive:  # their parent was shared too
        keeper.collection.children.link(shared)
    own = bpy.data.collections.new(shared.name)
    for item in items:
        own.objects.link(item)
    scene.collection.children.link(own)
    return own
