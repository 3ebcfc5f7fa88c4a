"""Plan a small part with every strategy and preset, and route a cable, to find and compile the kernels.

python scripts/rehearse.py --record    writes the list from which idle cores compile, and the ray sets
python scripts/rehearse.py             only fills the cache, as the zips' build does
"""

import argparse
import json
import pkgutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from numba.core.dispatcher import OmittedArg
from numba.types import Omitted

ROOT = Path(__file__).resolve().parents[1]
# The zips' build loads the package under the name that Blender gives it.
PACKAGE = next((name for name in sys.modules if name.endswith(".depowder")), "depowder_addon")


def core(module: str) -> Any:
    return import_module(f"{PACKAGE}.core.{module}")


def rehearsals() -> dict[str, dict[str, Any]]:
    """The settings of each, by its name."""
    settings, found = core("settings"), {}
    for strategy in settings.STRATEGIES:
        found[strategy] = {"strategy": strategy}
        for name, preset in settings.PRESETS.items():
            if preset.get("strategy", strategy) == strategy:
                found[f"{strategy}-{name}"] = preset | {"strategy": strategy}
    found["placement"] = {"strategy": "viewpoints", "placement.mode": "auto"}
    return found | {"routing": core("runtime.compilation.ahead").ROUTING}


def write_part(path: Path, strategy: str) -> Path:
    """In millimetres: a slab with a gentle dome to polish, or else an arch, which hides some of itself."""
    import trimesh

    if strategy == "polish":
        mesh = trimesh.creation.icosphere(4).apply_scale((70, 60, 15))
    else:
        mesh = trimesh.creation.torus(14, 7, major_sections=24, minor_sections=12)
        mesh.vertices = mesh.vertices[:, [2, 0, 1]]
    mesh.export(path)
    return path


def rehearse(values: dict[str, Any], folder: Path) -> None:
    settings = core("settings").Settings
    if values["strategy"] == "routing":
        chosen = settings.of({"routing.remove_slack": True})
        layout = core("routing.layout_file").read_layout(ROOT / "examples/layout.json")
        plan = core("routing.planning").plan_route(layout, chosen, (), core("runtime.progress").silent)
    else:
        planner, chosen = core("planner"), settings.of(values)
        part = planner.load_part(write_part(folder / "part.stl", chosen.strategy), chosen)
        plan = planner.plan_part(part, chosen)
    core("outputs.plan_folder").write_results(folder, plan)


def all_kernels() -> Iterator[Any]:
    store, package = core("runtime.compilation.store"), import_module(f"{PACKAGE}.core")
    for item in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
        if "@kernel" in Path(item.module_finder.find_spec(item.name).origin).read_text("utf-8"):
            for value in vars(import_module(item.name)).values():
                if isinstance(getattr(value, "_cache", None), store.KernelStore):
                    yield from [value] if value.__module__ == item.name else []


def type_of(kernel: Any, argument: Any) -> Any:
    return Omitted(argument.value) if isinstance(argument, OmittedArg) else kernel.typeof_pyval(argument)


def calls_of(work: Callable[[], None]) -> list[list[Any]]:
    """The kernels that `work` calls from Python, with their arguments' types, in the order of first use."""
    name_of = core("runtime.compilation.fingerprint").relative_name
    describe, calls = core("runtime.compilation.signatures").describe, []

    def note(kernel: Any, *arguments: Any) -> Any:
        call = [name_of(kernel), *(describe(type_of(kernel, argument)) for argument in arguments)]
        calls.extend([] if call in calls else [call])
        return type(kernel)._compile_for_args(kernel, *arguments)

    for kernel in all_kernels():
        kernel._reset_overloads()  # so that its first call comes by again
        kernel._compile_for_args = partial(note, kernel)
    work()
    return calls


def write_record(calls: dict[str, list[list[Any]]]) -> None:
    kernels = sorted({json.dumps(call) for found in calls.values() for call in found})
    entries = [
        f"{json.dumps(name)}: "
        + json.dumps({"settings": values, "kernels": [kernels.index(json.dumps(c)) for c in calls[name]]})
        for name, values in rehearsals().items()
        if name in calls
    ]
    used = {call[0] for found in calls.values() for call in found}
    unused = sorted(set(map(core("runtime.compilation.fingerprint").relative_name, all_kernels())) - used)
    lines = ",\n".join
    text = f'{{"rehearsals": {{\n{lines(entries)}\n}},\n"kernels": [\n{lines(kernels)}\n],\n'
    text += f'"unused": {json.dumps(unused)}}}\n'
    core("runtime.atomic").write_atomically(core("runtime.compilation.ahead").RECORD, text)
    print(f"No rehearsal calls these from Python: {', '.join(unused) or 'none'}")


def write_rays() -> None:
    rays, sets = core("coverage.viewpoints.candidate_rays"), {}
    for values in rehearsals().values():
        if values["strategy"] == "viewpoints":
            settings = core("settings").Settings.of(values)
            cone = rays.ray_spacing(settings.jet), settings.viewpoints.max_tilt
            sets[rays.ray_set_name(*cone)] = rays.pack_rays(*cone).tolist()
    core("runtime.atomic").write_atomically(rays.SHIPPED_RAYS, json.dumps(sets).replace("], ", "],\n") + "\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    what = parser.add_mutually_exclusive_group()
    what.add_argument("--record", action="store_true")
    what.add_argument("--only", choices=rehearsals(), action="append")
    options, calls = parser.parse_args(), {}
    ahead, silent = core("runtime.compilation.ahead"), core("runtime.progress").silent
    for name, values in rehearsals().items():
        if name not in (options.only or [name]):
            continue
        print(f"Rehearsing {name}", flush=True)
        with (
            tempfile.TemporaryDirectory() as folder,
            ahead.compiling_ahead(silent, values) as progress,
            core("runtime.compiled").announcing_compilation(progress),
        ):
            try:
                calls[name] = calls_of(partial(rehearse, values, Path(folder)))
            except core("runtime.errors").InputError as error:
                if not name.startswith("polish-"):  # a preset may be for blasting alone
                    raise
                print(f"Left out: {error}")
    if options.record:
        write_record(calls)
        write_rays()


if __name__ == "__main__":
    main()
