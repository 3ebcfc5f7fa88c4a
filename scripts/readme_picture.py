"""Plan a part with the default settings, and render the README's picture of it.

python scripts/readme_picture.py [PART]

Without a part it takes the demo's.
"""

import sys
import tempfile
from pathlib import Path

import bpy  # noqa: F401 (before numba)

from depowder_addon.core.inputs.sample_part import write_sample
from depowder_addon.core.planner import load_part, plan_part
from depowder_addon.core.settings import Settings
from depowder_addon.scene.standalone import save_scene

PICTURE = Path(__file__).resolve().parents[1] / "docs/images/plan.png"


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, settings = Path(name), Settings()
        part = load_part(Path(sys.argv[1]) if sys.argv[1:] else write_sample(folder), settings)
        save_scene(plan_part(part, settings), folder / "plan.blend", PICTURE)


if __name__ == "__main__":
    main()
