"""Kernels on disk, tried with a copy of `runtime` and a few small kernels, in processes of their own."""

import json
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from depowder_addon.core import runtime

KERNELS = """
from typing import NamedTuple
import numpy as np
from .runtime.compiled import kernel, leaf
from .weights import SCALE

class Pair(NamedTuple):
    values: np.ndarray
    shift: int

@leaf
def scaled(value):
    return SCALE * value

@kernel
def total(pair):
    "A sum."
    result = 0.0
    for value in pair.values:
        result += scaled(value) + pair.shift
    return result

@kernel
def twice(pair):
    return 2 * total(pair)

@kernel
def shifted(pair):
    return Pair(pair.values, pair.shift + 1)
"""
PROGRAM = """
import importlib, json, sys, numba, numpy as np
package, version, *names = sys.argv[1:]
numba.__version__ = version or numba.__version__
kernels = importlib.import_module(package + ".core.kernels")
answers = {}
for name in names:
    answer = getattr(kernels, name)(kernels.Pair(np.array([1.0, 2.0]), 10))
    compiled = bool(getattr(kernels, name).stats.cache_misses)
    answers[name] = [answer.shift if isinstance(answer, kernels.Pair) else answer, compiled]
print(json.dumps(answers | {"compiler": "numba.np.linalg" in sys.modules}))
"""
COMPILED, LOADED = True, False


class Installation:
    def __init__(self, folder, name="first"):
        self.folder, self.name, self.core = folder, name, folder / name / "core"
        self.cache = folder / "cache"
        shutil.copytree(Path(runtime.__file__).parent, self.core / "runtime")
        self.write("kernels.py", KERNELS)
        self.write("weights.py", "SCALE = 3")

    def write(self, name, text):
        (self.core / name).write_text(text)

    def python(self, *arguments, **variables):
        own = {"DEPOWDER_CACHE": str(self.cache), "PYTHONPATH": str(self.folder)}
        command = [sys.executable, "-c", *arguments]
        output = subprocess.check_output(command, env=os.environ | own | variables, cwd=self.folder)
        shutil.rmtree(self.core / "__pycache__", ignore_errors=True)  # it misses an edit in the same second
        return json.loads(output)

    def call(self, *names, numba="", **variables):
        return self.python(PROGRAM, self.name, numba, *names, **variables)


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    installation = Installation(tmp_path_factory.mktemp("filled"))
    answers = installation.call("total", "shifted")
    assert answers == {"total": [29, COMPILED], "shifted": [11, COMPILED], "compiler": True}
    return installation


@pytest.fixture
def moved(filled, tmp_path):
    """The same code and cache at another place, under another name."""
    shutil.copytree(filled.cache, tmp_path / "cache")
    return Installation(tmp_path, "second")


def test_a_kernel_outlives_a_move_a_new_name_and_new_comments_and_loads_without_the_compiler(moved):
    moved.write("kernels.py", "# A comment\n" + KERNELS.replace("A sum.", "The sum."))
    assert moved.call("total") == {"total": [29, LOADED], "compiler": False}


def test_what_holds_the_packages_name_is_compiled_again_and_a_stored_kernel_can_be_a_callee(moved):
    answers = moved.call("total", "shifted", "twice")
    assert [answers[name] for name in ("total", "shifted", "twice")] == [
        [29, LOADED],
        [11, COMPILED],
        [58, COMPILED],
    ]


def test_a_constant_that_a_callee_imports_counts(moved):
    moved.write("weights.py", "SCALE = 4")
    assert moved.call("total")["total"] == [32, COMPILED]


def test_a_damaged_file_is_replaced(moved):
    (file,) = moved.cache.glob("kernels/total-*.kernel")
    damaged = bytearray(file.read_bytes())
    damaged[len(damaged) // 2] ^= 1
    file.write_bytes(damaged)
    assert moved.call("total")["total"] == [29, COMPILED] and file.read_bytes() != damaged


def test_an_unknown_numba_uses_its_own_cache(moved):
    assert [moved.call("total", numba="9.0.0")["total"] for _ in range(2)] == [[29, COMPILED], [29, LOADED]]


@pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="kernels are shipped for x86-64")
def test_shipped_kernels_are_used_where_they_lie(tmp_path):
    installation = Installation(tmp_path)
    installation.call("total", NUMBA_CPU_NAME="x86-64-v2", NUMBA_CPU_FEATURES="+sse2")
    (installation.cache / "kernels").rename(installation.core / "runtime/compilation/shipped")
    assert installation.call("total")["total"] == [29, LOADED]
    assert not list(installation.cache.rglob("*.kernel"))


def test_a_helper_compiles_what_is_recorded_and_passes_over_what_is_outdated(tmp_path):
    installation = Installation(tmp_path)
    pair = {"": ".core.kernels:Pair", "values": "float64 1 C", "shift": "int64"}
    kernels = [
        [".core.kernels:total", pair],
        [".core.kernels:total", pair | {"gone": "int64"}],
        [".core.kernels:total", "bool"],
        [".core.kernels:gone", pair],
        [".core.gone:total", pair],
    ]
    rehearsal = {"settings": {"strategy": "any"}, "kernels": list(range(len(kernels)))}
    record = {"rehearsals": {"only": rehearsal}, "kernels": kernels}
    installation.write("runtime/compilation/recorded.json", json.dumps(record))
    program = (
        "import sys; sys.path.pop(0); from first.core.runtime.compilation.ahead import Helpers;"
        "print([process.wait() for process in Helpers({'strategy': 'any'}, 2)._processes])"
    )
    (installation.core.parent / "__init__.py").touch()
    assert installation.python(program) == [0, 0]
    assert installation.call("total")["total"] == [29, LOADED]
