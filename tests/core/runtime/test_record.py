"""The record from which idle cores compile ahead. `make kernels` brings it up to date."""

import ast
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from depowder_addon import core
from depowder_addon.core.runtime.compilation.ahead import RECORD, ROUTING, nearest_rehearsal
from depowder_addon.core.runtime.compilation.claims import claim
from depowder_addon.core.runtime.compilation.fingerprint import fingerprint
from depowder_addon.core.runtime.compilation.signatures import describe, find, rebuild
from depowder_addon.core.settings import PRESETS, STRATEGIES, Settings

RECORDED = json.loads(RECORD.read_bytes())
CURE = "run `make kernels`"


def test_it_knows_every_kernel():
    root, kernels = Path(core.__file__).parent, set()
    for path in root.rglob("*.py"):
        module = ".".join(path.relative_to(root).with_suffix("").parts).removesuffix(".__init__")
        for node in ast.parse(path.read_bytes()).body:
            if "kernel" in map(ast.unparse, getattr(node, "decorator_list", ())):
                kernels.add(f".core.{module}:{node.name}")
    assert {name for name, *_ in RECORDED["kernels"]} | set(RECORDED["unused"]) == kernels, CURE


def test_its_signatures_fit_the_kernels():
    for name, *arguments in RECORDED["kernels"]:
        assert find(name).py_func.__code__.co_argcount == len(arguments), CURE
        assert [describe(rebuild(argument)) for argument in arguments] == arguments, CURE


@pytest.mark.skipif(np.dtype(int) != np.int64, reason="the record is made where numpy's int has 64 bits")
@pytest.mark.usefixtures("real_plan")
def test_its_signatures_are_those_of_a_real_plan():
    for place in RECORDED["rehearsals"]["viewpoints"]["kernels"]:
        name = RECORDED["kernels"][place][0]
        if used := [[name, *map(describe, signature)] for signature in find(name).signatures]:
            assert any(call in RECORDED["kernels"] for call in used), CURE


def test_each_strategy_and_preset_finds_its_own_rehearsal():
    def nearest(values):
        return nearest_rehearsal(RECORDED["rehearsals"], Settings.of(values).values())

    assert [nearest({"strategy": name, "seed": 5}) for name in STRATEGIES] == list(STRATEGIES), CURE
    assert all(nearest(values).endswith(f"-{name}") for name, values in PRESETS.items()), CURE
    assert nearest_rehearsal(RECORDED["rehearsals"], ROUTING) == "routing"
    assert nearest_rehearsal(RECORDED["rehearsals"], {}) == ""


def test_a_claim_has_one_holder_at_a_time(tmp_path):
    with claim(tmp_path / "claim"):
        assert claim(tmp_path / "claim", patience=0.1) is None
    with claim(tmp_path / "claim") as again:
        assert again is not None


def test_every_kernel_has_the_same_fingerprint_in_another_process():
    """Or it would be compiled again for every plan."""
    names = sorted({name for name, *_ in RECORDED["kernels"]})
    program = (
        "import sys; from depowder_addon.core.runtime.compilation import fingerprint, signatures;"
        "print(*(fingerprint.fingerprint(signatures.find(name)) for name in sys.argv[1:]))"
    )
    output = subprocess.check_output([sys.executable, "-c", program, *names], text=True)
    assert dict(zip(names, output.split(), strict=True)) == {name: fingerprint(find(name)) for name in names}
