"""Compiled code is kept on disk, loaded without Numba, and never used when stale or damaged."""

import os
import subprocess
import sys

import numpy as np
import pytest

from core.machine_code import MachineCode
from tests.conftest import ROOT

PROGRAM = """
import sys
import numpy as np
from core.machine_code import MachineCode

def total(pair, start):
    for value in pair[0]:
        start += int(value * pair[1][1, 0])
    return start + {more}

def for_numba(function):
    import numba
    return numba.njit(_nrt=False, error_model="numpy")(function)

print(MachineCode(total, for_numba)((np.arange(4.0), np.array([[1, 2], [10, 20]])), -100))
print("compiled" if "numba" in sys.modules else "loaded")
"""


@pytest.mark.slow
def test_code_is_compiled_only_when_it_must_be(tmp_path):
    def run(more=0, cache="cache"):
        (tmp_path / "program.py").write_text(PROGRAM.format(more=more))
        env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / cache), "PYTHONPATH": str(ROOT)}
        command = [sys.executable, tmp_path / "program.py"]
        return subprocess.check_output(command, env=env, text=True).split()

    assert [run(), run()] == [["-40", "compiled"], ["-40", "loaded"]]
    assert [run(1), run(1)] == [["-39", "compiled"], ["-39", "loaded"]]
    (kept,) = (tmp_path / "cache").iterdir()
    kept.write_bytes(kept.read_bytes()[:-9])
    assert run(1) == ["-39", "compiled"]
    assert run(1, cache="program.py/cannot-be-made") == ["-39", "compiled"]


@pytest.mark.parametrize("argument", [np.zeros((2, 2)).T, 1.5, [1]])
def test_an_argument_that_it_would_misread_is_refused(argument):
    with pytest.raises(TypeError, match="Compiled code takes"):
        MachineCode(lambda _: 0, None)(argument)
