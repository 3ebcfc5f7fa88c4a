"""Plan a 30 mm cube with every arm in a folder of ROS packages, setting only the URDF and the part's place.

python -m benchmarks.arms FOLDER [--reach-only] [--only TEXT]
"""

import argparse
import time
from pathlib import Path

import numpy as np

from depowder_addon.core.geometry.shapes import box
from depowder_addon.core.holding.cells import build_cell
from depowder_addon.core.holding.footing import table_level
from depowder_addon.core.model.cell import Arm
from depowder_addon.core.model.part import Part
from depowder_addon.core.model.toolpath import accepted
from depowder_addon.core.motion.workspace import Workspace
from depowder_addon.core.planner import plan_part
from depowder_addon.core.robot.arms import load_arm
from depowder_addon.core.runtime.errors import DepowderError
from depowder_addon.core.settings import Settings
from depowder_addon.core.settings.cell import CellSettings

SIDE = 0.03
AHEAD, UP = 0.6, 0.15  # the part's place from the shoulder, in arm's lengths


def descriptions(folder: Path) -> list[Path]:
    """One template for each model. Those that only define macros or colours are none."""
    files = sorted(folder.rglob("*.xacro"), reverse=True)
    models = {file.stem: file for file in files if "_macro" not in file.name and "common" not in file.name}
    return sorted(models.values())


def cube_for(arm: Arm) -> Part:
    """Ahead of the arm, by one rule for all."""
    shoulder = (arm.origins[0] @ arm.origins[1])[:3, 3]
    length = np.linalg.norm(arm.origins[2:5, :3, 3], axis=1).sum()
    level = max(table_level(arm) + UP * length, shoulder[2] - UP * length)
    corner = np.array([np.hypot(*shoulder[:2]) + AHEAD * length, -SIDE / 2, level])
    return Part("cube", np.eye(4), box(corner, corner + SIDE), np.zeros(12, np.int8))


def trial(path: Path, arm: Arm, reach_only: bool) -> str:
    part, settings = cube_for(arm), Settings.of({"cell.arm": str(path)})
    if reach_only:
        workspace = Workspace(build_cell(part, settings), part, settings)
        workspace.require_room_at_home()
        sides = np.r_[np.eye(3), -np.eye(3)[:2]]
        reached = accepted(workspace.reach(part.mesh.bounds.mean(axis=0) + sides * SIDE / 2, sides)).sum()
        return f"{reached} of 5 sides in reach, home {np.degrees(workspace.cell.home).round()}"
    figures = plan_part(part, settings).findings.figures
    return f"{figures['cleaned_pct']:.1f} % cleaned in {figures['cycle_time_s']:.1f} s"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--reach-only", action="store_true", help="stop after home and reach")
    parser.add_argument("--only", nargs="+", default=[""], metavar="TEXT", help="arms whose names hold this")
    options = parser.parse_args()
    seconds, read = [], 0
    for path in descriptions(options.folder):
        if not any(text in path.stem for text in options.only):
            continue
        start = time.process_time()
        try:
            arm = load_arm(CellSettings(arm=str(path)))
            read += 1
            result = trial(path, arm, options.reach_only)
            seconds.append(time.process_time() - start)
        except DepowderError as error:
            result = f"REFUSED: {error}"
        print(f"{path.stem:20} {time.process_time() - start:5.1f} s  {result}", flush=True)
    print(f"{len(seconds)} of the {read} arms that were read passed", end="")
    print(f", in a median of {np.median(seconds):.1f} s of processor time." if seconds else ".")


if __name__ == "__main__":
    main()
