"""From one input to a folder of results, as `plan`, `demo` and `route` run it."""

import sys
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from ..core.model.plan import Plan
from ..core.model.sources import record_sources
from ..core.outputs import plan_folder
from ..core.runtime.compilation.ahead import COMPILING, compiling_ahead
from ..core.runtime.errors import InputError
from ..core.runtime.progress import Progress
from ..core.settings import Settings
from .interrupts import exiting_on_interrupt
from .progress import StageProgress
from .summary import summarise


def clear_results(folder: Path) -> None:
    """Do this first: whatever fails later, no older plan is left where the new one is expected."""
    if plan_folder.set_aside_results(folder):
        print(f"The earlier plan is now in {folder / plan_folder.PREVIOUS}.", file=sys.stderr)


def plan_into(folder: Path, part_file: Path, settings: Settings, blend: bool) -> None:
    def make(progress: Progress) -> list[Plan]:
        from ..core.planner import plan_source

        sources = record_sources(part_file, settings)
        plans = plan_source(part_file, settings, progress)
        return [replace(plan, sources=sources) for plan in plans]

    results_into(folder, make, blend, "Reading the part", settings.values())


def results_into(
    folder: Path,
    make: Callable[[Progress], Plan | list[Plan]],
    blend: bool,
    first_stage: str,
    settings: Mapping[str, Any],
) -> None:
    """Make a plan under a progress bar, write its files, and print its summary."""
    save_scene = _scene_writer() if blend else None
    plan_folder.make_folder(folder)
    with StageProgress() as bar:
        with exiting_on_interrupt(bar.say):
            bar(first_stage, 0.0)
            from ..core.runtime.compiled import announcing_compilation

            with (
                compiling_ahead(compilation_apart(bar), settings) as progress,
                announcing_compilation(progress),
            ):
                made = make(progress)
        plan, *further = made if isinstance(made, list) else [made]
        bar("Writing the plan", 0.0)
        files = plan_folder.write_results(folder, plan, *further)
        if save_scene is not None:
            bar("Building the Blender scene", 0.0)
            files += [folder / plan_folder.SCENE, folder / plan_folder.PREVIEW]
            save_scene(plan, folder / plan_folder.SCENE, folder / plan_folder.PREVIEW, further)
    print(summarise(plan, files, further))


def compilation_apart(bar: StageProgress) -> Progress:
    """Compilation is spread over all stages, so it gets one line of its own instead of the bar."""
    announce = cache(lambda: bar.say(f"{COMPILING}: this takes up to a minute."))
    return lambda stage, fraction: announce() if stage == COMPILING else bar(stage, fraction)


def _scene_writer() -> Callable[[Plan, Path, Path, list[Plan]], object]:
    try:
        import bpy  # noqa: F401
    except ImportError as error:
        cure = (
            "Install it with `pip install bpy` (Python 3.11 or 3.13)"
            if isinstance(error, ModuleNotFoundError)
            else "Install the system library that it names"
        )
        raise InputError(f"--blend needs Blender's bpy module: {error}. {cure}, or drop --blend.") from error
    from ..scene.standalone import save_scene

    return save_scene
