from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from depowder_addon.core.batch.finding import file_labels, find_files, folder_names
from depowder_addon.core.runtime.errors import InputError


def test_a_folder_gives_its_parts_once_and_nothing_hidden(tmp_path):
    for name in ("b.STL", "a.obj", "._a.obj", "notes.txt", "deep/c.stl", ".trash/d.stl", "named.bin"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    files, passed_over = find_files(
        [tmp_path, tmp_path / "deep/../a.obj", tmp_path / "named.bin"], (".stl", ".obj")
    )
    assert [file.relative_to(tmp_path).as_posix() for file in files] == [
        "a.obj",
        "b.STL",
        "named.bin",
        "deep/c.stl",
    ]
    assert {file.name: why.name for file, why in passed_over.items()} == {
        "._a.obj": "HIDDEN",
        ".trash": "HIDDEN",
        "notes.txt": "OTHER_KIND",
    }


def test_a_link_to_a_folder_is_passed_over(tmp_path):
    (tmp_path / "a.stl").touch()
    with suppress(OSError):
        (tmp_path / "loop").symlink_to(tmp_path)
    if not (tmp_path / "loop").is_symlink():
        pytest.skip("this system makes no links")
    files, passed_over = find_files([tmp_path], (".stl",))
    assert files == [tmp_path / "a.stl"]
    assert {file.name: why.name for file, why in passed_over.items()} == {"loop": "LINKED_FOLDER"}


def test_a_place_without_parts_is_named(tmp_path):
    with pytest.raises(InputError, match=r"holds no parts.*\.stl"):
        find_files([tmp_path], (".stl",))
    with pytest.raises(InputError, match=r"no file or folder .*typo"):
        find_files([tmp_path / "typo"], (".stl",))


def test_files_of_one_name_are_told_apart():
    files = map(Path, ("x/gear.stl", "x/gear.obj", "x/lid.stl", "y/Lid.stl", "y/pin.stl"))
    assert file_labels(list(files)) == ["gear-stl", "gear-obj", "x-lid", "y-Lid", "pin"]


def test_folder_names_stay_readable():
    labels = ["pièce 1", "PIÈCE 1", "../up", "", "nul", "index.html"]
    assert folder_names(labels, ["index.html"]) == [
        "pièce 1",
        "PIÈCE 1-2",
        "_up",
        "part",
        "_nul",
        "index.html-2",
    ]


@settings(derandomize=True, deadline=None, max_examples=100)
@given(st.lists(st.text(max_size=80) | st.sampled_from(["a", "A", "a-2", "..", "=1", "𝒜" * 90]), max_size=8))
def test_any_labels_give_distinct_plain_names(labels):
    names = folder_names(labels)
    assert len({name.casefold() for name in names}) == len(labels)
    for name in names:
        assert 0 < len(name.encode()) < 255
        assert not set(name) & set('/\\:*?"<>|\0')
        assert name[0] not in ".-=+@ " and name[-1] not in ". "
