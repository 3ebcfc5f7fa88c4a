import bpy

from depowder_addon.scene.reading.plans import current_plan
from depowder_addon.scene.stored.settings import write_values


def test_the_panel_plans_a_sweep_and_shows_its_decomposition(scene):
    bpy.ops.mesh.primitive_monkey_add(size=0.04)
    write_values(scene, {"strategy": "sweep", "robot": False})
    assert bpy.ops.depowder.plan() == {"FINISHED"}
    assert current_plan(scene).findings.figures["swept_pct"] > 85
    assert scene.depowder.layer == "Cells"
    colours = {entry.name: tuple(entry.colour) for entry in scene.depowder.drawings}
    assert {"First pass", "Second pass", "Critical graph", "Zeros"} <= set(colours)
    assert colours["First pass"] != colours["Second pass"]
