import pytest

from benchmarks.parts import FOLDER
from tests.made_parts import step


def pytest_collection_modifyitems(items):
    """The extension's test is the longest. Started last, it would leave the other cores idle."""
    items.sort(key=lambda item: item.path.parent.name != "extension")


@pytest.fixture(scope="session")
def real_parts():
    """The path of one of the benchmarks' files or folders, which no test downloads."""

    def find(name):
        if not (FOLDER / name).exists():
            pytest.skip(f"build/parts/{name} is absent")
        return FOLDER / name

    return find


@pytest.fixture(scope="session")
def small_part_file(tmp_path_factory):
    """An STL in millimetres that plans quickly: a step, so that it has an inner corner and an underside."""
    path = tmp_path_factory.mktemp("part") / "step.stl"
    step().export(path)
    return path


@pytest.fixture(scope="session")
def real_plan(small_part_file):
    """That part's verified plan, with the default settings. Tests share it, so leave its arrays alone."""
    from depowder_addon.core.planner import load_part, plan_part
    from depowder_addon.core.settings import Settings

    return plan_part(load_part(small_part_file, Settings()), Settings())


@pytest.fixture(scope="session")
def real_plan_file(real_plan, tmp_path_factory):
    from depowder_addon.core.outputs.plan_file import write_plan

    path = tmp_path_factory.mktemp("plan") / "plan.json"
    write_plan(path, real_plan)
    return path
