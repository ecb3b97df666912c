"""What lets a command start quickly. Each runs in a fresh process, as a command does."""

import subprocess
import sys

import pytest

from tests.conftest import ROOT


def printed(code):
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert not done.stderr
    return done.stdout.split()


@pytest.mark.skipif(sys.platform != "linux", reason="It forks only on Linux.")
@pytest.mark.parametrize(
    ("before", "work", "expected"),
    [
        ("", "os.getpid() != own", "True"),
        ("", "1 / 0", "None"),
        ("", "os.kill(os.getpid(), 9)", "None"),
        ("threading.Thread(target=threading.Event().wait, daemon=True).start()", "1", "None"),
    ],
)
def test_work_beside_gives_its_result_or_is_left_to_the_caller(before, work, expected):
    code = f"""
import os, threading
from core.forks import beside
own = os.getpid()
print("once")
{before}
print(beside(lambda: {work}, lambda: None))
"""
    assert printed(code) == ["once", expected]


def test_a_deferred_module_runs_when_it_is_first_used():
    code = """
import sys
from core.imports import defer
defer("json.tool", "json.absent")
from json import tool
print("argparse" in sys.modules, callable(tool.main), "argparse" in sys.modules)
"""
    assert printed(code) == ["False", "True", "True"]


@pytest.mark.parametrize("threads", [1, 2])
def test_a_wrong_afrr_result_is_never_printed_whichever_process_checks_it(threads):
    code = f"""
import sys
from afrr.rules import clearing
from config.cli import main
right = clearing.zone_prices
clearing.zone_prices = lambda chosen: {{node: eur + 1 for node, eur in right(chosen).items()}}
sys.argv = ["firmcap", "clear_afrr", "examples/afrr", "--json", "--threads={threads}"]
main()
"""
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (1, "") and "The checker objects" in done.stderr
