import hashlib

import pytest

from depowder_addon.core.model.sources import Source, record_sources, require_current
from depowder_addon.core.runtime.errors import InputError
from depowder_addon.core.settings import Settings


@pytest.fixture
def sources(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("part.stl", "wall.stl", "ur3e"):  # the last only shares the preset arm's name
        (tmp_path / name).write_text(name)
    return record_sources(tmp_path / "part.stl", Settings.of({"cell.obstacles": ["wall.stl"]}))


def test_the_part_and_the_files_that_settings_name_are_recorded(sources, tmp_path):
    assert sources == tuple(
        Source(str(tmp_path / name), hashlib.sha256(name.encode()).hexdigest())
        for name in ("part.stl", "wall.stl")
    )


def test_only_changed_content_makes_a_plan_stale(sources, tmp_path):
    (tmp_path / "part.stl").unlink()
    (tmp_path / "wall.stl").write_text("wall.stl")
    require_current(sources)
    (tmp_path / "wall.stl").write_text("moved")
    with pytest.raises(InputError, match=r"stale: .*wall\.stl"):
        require_current(sources)
