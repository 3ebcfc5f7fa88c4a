"""Plan a part in the shop cell, and render the README's picture: the cell, and the part coming clean.

python scripts/readme_picture.py [PLAN.json]

Without a plan it plans the demo's part.
"""

import sys
import tempfile
from pathlib import Path

import bpy  # before numba
import numpy as np
from mathutils import Vector
from PIL import Image

from depowder_addon.core import Plan, Settings, load_part, plan_part, read_plan
from depowder_addon.core.inputs.sample_part import write_sample
from depowder_addon.core.settings import PRESETS
from depowder_addon.scene.drawing import adoption, playback, video
from depowder_addon.scene.reacting import properties

PICTURE = Path(__file__).resolve().parents[1] / "docs/images/plan.jpg"
CELL_AT, CLOSE_UPS_AT = 0.3, (0.08, 0.4, 0.97)  # shares of the cycle
HEIGHT, GUTTER = 420, 6  # pixels
CELL_WIDTH, CLOSE_UP_WIDTH = 560, 340
CLOSE_UP_SPAN = 1.9  # of the part's longest side


def demo_plan(folder: Path) -> Plan:
    settings = Settings.of(PRESETS["shop"])
    return plan_part(load_part(write_sample(folder), settings), settings)


def moments(plan: Plan, folder: Path) -> list[Image.Image]:
    bpy.ops.wm.read_homefile(use_empty=True)
    scene = bpy.context.scene
    adoption.adopt_plan(scene, plan)
    for path in playback.PATH, playback.TRAIL:
        scene.depowder.drawings[path].shown = False
    stage = video.stage_run(scene, plan, plan.trajectory.duration, HEIGHT)
    stage.render.image_settings.file_format = "PNG"

    def picture(share: float, width: int) -> Image.Image:
        scene.frame_set(round(share * stage.frame_end))  # a render takes its frame from the active scene
        stage.render.resolution_x, stage.render.filepath = width, str(folder / f"{share}.png")
        bpy.ops.render.render(write_still=True, scene=stage.name)
        return Image.open(stage.render.filepath).convert("RGB")

    camera = stage.camera
    camera.data.lens *= 1.25
    cell = picture(CELL_AT, CELL_WIDTH)
    size = np.ptp(plan.part.mesh.bounds, axis=0).max()
    mouth, along = plan.cell.fixed_tip[:3, 3], plan.cell.fixed_tip[:3, 2]
    view = Vector(mouth + along * (plan.toolpath.standoff + size / 4)) - camera.location
    camera.rotation_euler = view.to_track_quat("-Z", "Y").to_euler()
    camera.data.lens = camera.data.sensor_width * view.length / (CLOSE_UP_SPAN * size)
    return [cell, *(picture(share, CLOSE_UP_WIDTH) for share in CLOSE_UPS_AT)]


def main() -> None:
    with tempfile.TemporaryDirectory() as name, properties.registered():
        pictures = moments(read_plan(sys.argv[1]) if sys.argv[1:] else demo_plan(Path(name)), Path(name))
    gutter = np.full((HEIGHT, GUTTER, 3), 255, np.uint8)
    columns = [piece for picture in pictures for piece in (gutter, np.asarray(picture))]
    Image.fromarray(np.hstack(columns[1:])).save(PICTURE, quality=88)


if __name__ == "__main__":
    main()
