"""A plan as a .blend and a picture, for the command line. It takes over the bpy module's session."""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import bpy

from ..core.model.plan import Plan
from ..core.runtime.atomic import replacing
from ..core.runtime.errors import InputError
from .drawing import cell, studio, view
from .drawing.adoption import adopt_plan
from .reacting import properties


def save_scene(plan: Plan, blend: Path, preview: Path, further: Sequence[Plan] = ()) -> None:
    with _quietly(), properties.registered():
        bpy.ops.wm.read_homefile(use_empty=True)
        scene = bpy.context.scene
        adopt_plan(scene, plan, further=further)
        studio.stage(scene, plan)
        view.clear_clutter()
        cell.frame_cell(scene)
        try:
            with replacing(blend) as scratch:
                bpy.ops.wm.save_as_mainfile(filepath=str(scratch.absolute()), compress=True, copy=True)
            with replacing(preview) as scratch:
                bpy.ops.render.render()
                bpy.data.images["Render Result"].save_render(str(scratch.absolute()))
        except RuntimeError as error:
            raise InputError(f"Blender can't write in {blend.parent}: {str(error).strip()}") from error


@contextmanager
def _quietly() -> Iterator[None]:
    """Blender prints a line for every step of a render, past Python's streams."""
    sys.stdout.flush()
    saved = os.dup(1)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        sys.stdout.flush()
        os.dup2(saved, 1)
        os.close(saved)
