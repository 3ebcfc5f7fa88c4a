import pytest

from depowder_addon.core.runtime.errors import DepowderError
from depowder_addon.jobs import wheels
from depowder_addon.jobs.job import Job


@pytest.fixture
def install(tmp_path, monkeypatch):
    """The zip brought some_tree 1.0. This puts packages into the extensions' shared folder."""
    monkeypatch.setattr(wheels, "MANIFEST", tmp_path / "manifest.toml")
    wheels.MANIFEST.write_text('wheels = ["./wheels/some_tree-1.0-py3-none-any.whl"]')

    def install(**versions):
        for name, version in versions.items():
            (folder := tmp_path / f"{name}-{version}.dist-info").mkdir()
            (folder / "METADATA").write_text(f"Name: {name}\nVersion: {version}\n")
        monkeypatch.syspath_prepend(tmp_path)

    return install


def test_with_our_own_wheels_an_error_stays_what_it_is(install):
    install(some_tree="1.0")
    with pytest.raises(KeyError), wheels.blaming_other_extensions():
        raise KeyError


def test_a_replaced_wheel_and_a_second_numpy_are_named(install):
    install(some_tree="2.0", numpy="7.0")
    expected = "ImportError: no Tree. Another .* some_tree 1.0 with 2.0, Blender's numpy with 7.0, "
    with pytest.raises(DepowderError, match=expected), wheels.blaming_other_extensions():
        raise ImportError("no Tree")


def test_a_failed_job_names_it_too(install):
    install(some_tree="2.0")
    job = Job(divmod, 1)
    with pytest.raises(DepowderError, match=r"TypeError.*some_tree 1\.0 with 2\.0"):
        job.result()
    job.close()
