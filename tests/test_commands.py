"""The commands as a newcomer meets them: the list, the help, the examples, tables and bars."""

import argparse
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from decimal import Decimal
from textwrap import dedent

import pytest
from django.core.management import CommandError, call_command, get_commands, load_command_class
from django.db import OperationalError

from config import cli
from config.catalogue import COMMANDS, FILE_COMMANDS
from core.commands.files import FileCommand
from core.commands.tables import table_lines
from tests.adequacy.outputs import write_year
from tests.conftest import ROOT
from tests.support.commands import as_json, output, refusal

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
WIPE_LINE = "\x1b[2K"


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def terminal(monkeypatch):
    for name, value in {"TERM": "xterm", "COLUMNS": "80", "TTY_COMPATIBLE": "1"}.items():
        monkeypatch.setenv(name, value)
    return Terminal()


@pytest.fixture
def root(tmp_path, monkeypatch):
    """Like the project's root, so that what an example writes is not left in it."""
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def firmcap(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["firmcap", *arguments])
        try:
            cli.main()
        except SystemExit as ended:
            if isinstance(ended.code, str):
                return ended.code
        return "".join(capsys.readouterr())

    return run


def command(name):
    return load_command_class(COMMANDS[name].app, name)


def test_every_own_command_is_listed(firmcap):
    packages = PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    own = {name: app for name, app in get_commands().items() if app in packages}
    assert own == {name: entry.app for name, entry in COMMANDS.items()}
    assert set(FILE_COMMANDS) == {name for name in own if isinstance(command(name), FileCommand)}
    text = firmcap()
    assert text == firmcap("--help") == firmcap("help")
    assert set(re.findall(r"^  (\w+)  +\w", text, re.M)) == set(own)
    assert max(map(len, text.splitlines())) <= 80
    assert "firmcap help --all" in text
    assert "makemigrations" in firmcap("help", "--all")


def test_the_version_is_firmcaps(firmcap):
    assert firmcap("--version") == f"firmcap {PROJECT['project']['version']}\n"


def test_a_slip_gets_a_suggestion_and_djangos_commands_are_no_slips(firmcap):
    assert "Did you mean clear_auction?" in firmcap("clear-auction")
    assert "Did you mean migrate?" in firmcap("migrat")
    assert [name for name in get_commands() if name not in COMMANDS and cli._meant_by(name)] == []


def test_the_list_needs_no_django_and_no_home_and_a_closed_pipe_ends_it_quietly(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    ended = subprocess.run(
        [sys.executable, "-X", "importtime", ROOT / "manage.py"],
        env={"FIRMCAP_HOME": str(tmp_path / "home")},
        stdout=writer,
        stderr=subprocess.PIPE,
        text=True,
    )
    os.close(writer)
    assert ended.returncode == 141  # as a shell reports SIGPIPE
    assert not re.search(r"\| +django|Traceback|BrokenPipe", ended.stderr)
    assert not (tmp_path / "home").exists()


@pytest.mark.parametrize("name", COMMANDS)
def test_help_explains_each_argument_and_has_an_example(name):
    parser = command(name).create_parser("firmcap", name)
    text = parser.format_help()
    assert parser.description
    assert [action.dest for action in parser._actions if not action.help] == []
    assert not re.search("--(settings|verbosity|skip-checks|no-color|version)", text)
    assert f"example:\n  firmcap {name}" in text
    for example in command(name).examples:
        assert f"\n  firmcap {example}\n" in text
        parser.parse_args(shlex.split(example.replace("$(cat anchor.txt)", "0:"))[1:])


def test_djangos_options_are_hidden_but_work():
    parser = command("serve").create_parser("firmcap", "serve")
    assert parser.parse_args(["--verbosity=0", "--skip-checks"]).skip_checks
    assert [each.help for each in parser._actions if each.dest == "verbosity"] == [
        argparse.SUPPRESS
    ]


@pytest.mark.parametrize("name", FILE_COMMANDS)
def test_examples_run_as_typed_and_fit_80_columns(name, root, terminal):
    for example in command(name).examples:
        assert f"`firmcap {example}`" in (ROOT / "examples/README.md").read_text()
        call_command(*shlex.split(example), stdout=terminal, stderr=io.StringIO())
    assert terminal.getvalue().strip()
    if name != "check_bids":  # which prints XML
        assert max(map(len, terminal.getvalue().splitlines())) <= 80


def test_the_examples_give_what_is_worked_on_paper(root):
    study = as_json("entry_capacity", "examples/antares", "--zone", "north")
    assert study["borders"]["south"]["mec_mw"] == (300 + 180 + 0) / 3

    # The West line may take 17 MW. SE2's 20 spare MW load it by 0.1 each, and NO1's by 0.5.
    day = as_json("clear_afrr", "examples/afrr-flow-based")
    assert day["accepted"] == {"Lake": 10 + 20, "River": 25 + 30, "Turbine": 70 - 50}
    shadow_price = f"{(20 - 5 - 0.1) / 0.5:.2f}"
    assert re.search(
        f"West line.* {shadow_price}", output("clear_afrr", "examples/afrr-flow-based")
    )

    output("import_rts_gmlc", "examples/rts-gmlc", "system")
    with open("system/links.csv", encoding="utf-8-sig") as links:
        assert links.read().split()[1:] == [f"1,2,{90 + 45}", f"2,1,{90 + 45}"]


def test_times_are_shown_with_their_zone(root):
    paris = output("non_availability", "examples/checks.csv", "--timezone", "Europe/Paris")
    assert "15 Jan 2027, 17:00 CET" in paris
    assert "5 Jan 2027, 17:00 GMT" in output("settle", "examples/contract")


@pytest.mark.parametrize(
    ("width", "expected"),
    [
        (
            80,
            """
            Unit  Offered (MW)  Paid (EUR)  Why
            -----------------------------------------
            Mill       1,200.5        7.00  In merit.
            Mill           3.0              Too dear.
            """,
        ),
        (
            20,
            """
                  Offered   Paid
            Unit     (MW)  (EUR)
            --------------------
            Mill  1,200.5   7.00
                In merit.
            Mill      3.0
                Too dear.
            """,
        ),
        (
            14,
            """
            Offered   Paid
               (MW)  (EUR)
            --------------
            Unit Mill
            1,200.5   7.00
                In merit.
                3.0
                Too dear.
            """,
        ),
        (
            13,
            """
                  Offered
            Unit     (MW)
            -------------
            Mill  1,200.5
            Mill      3.0

                   Paid
            Unit  (EUR)
            -----------
            Mill   7.00
                In merit.
            Mill
                Too dear.
            """,
        ),
    ],
)
def test_a_narrow_table_folds_no_figure(width, expected):
    headings = ["Unit", "Offered (MW)", "Paid (EUR)", "Why"]
    rows = [["Mill", 1200.5, Decimal("7.00"), "In merit."], ["Mill", 3, None, "Too dear."]]
    lines = table_lines(headings, rows, width, ends_in_reasons=True)
    assert [line.rstrip() for line in lines] == dedent(expected).strip("\n").splitlines()


def test_a_bar_shows_on_a_terminal_and_not_in_a_pipe(root, terminal):
    out, piped_out, pipe = io.StringIO(), io.StringIO(), io.StringIO()
    call_command("clear_auction", "examples/auction", stdout=out, stderr=terminal)
    call_command("clear_auction", "examples/auction", stdout=piped_out, stderr=pipe)
    assert "Checking the result" in terminal.getvalue()
    assert terminal.getvalue().endswith(WIPE_LINE)
    assert (piped_out.getvalue(), pipe.getvalue()) == (out.getvalue(), "")


def test_a_note_does_not_run_into_the_bar(root, terminal):
    call_command(
        *shlex.split(command("forecast_czc").examples[0]), stdout=io.StringIO(), stderr=terminal
    )
    assert re.search(rf"{re.escape(WIPE_LINE)}(\x1b\[[\d;]+m)?Note: ", terminal.getvalue())


def test_the_demo_prints_its_steps_with_or_without_a_bar(db, terminal, monkeypatch):
    monkeypatch.setattr("demo.management.commands.demo.call_command", lambda *_, **__: None)
    monkeypatch.setattr(
        "demo.story.load", lambda _now, say: [say(0, "Admitting"), say(0.5, "Settling")]
    )
    for stderr in (terminal, pipe := io.StringIO()):
        call_command("demo", "--no-serve", stdout=(out := io.StringIO()), stderr=stderr)
        assert out.getvalue().startswith("Admitting...\nSettling...\n")
    assert "%" in terminal.getvalue()
    assert pipe.getvalue() == ""


def test_on_a_terminal_an_import_follows_its_job(world, terminal, monkeypatch, tmp_path):
    monkeypatch.setattr(
        "adequacy.management.commands.import_study.sleep", lambda _: world.run_jobs()
    )
    filing = ("--by=rcc@test.example", "--name=Large", "--scenario=both")
    with pytest.raises(CommandError, match="neither an Antares output"):
        call_command("import_study", tmp_path, *filing, stdout=io.StringIO(), stderr=terminal)
    assert "Waiting for a worker" in terminal.getvalue()

    write_year(tmp_path, 1, {"mk": [(5, 0, 0)], "gr": [(0, 0, 9)]}, {"gr - mk": [70]})
    call_command("import_study", tmp_path, *filing, stdout=(out := io.StringIO()), stderr=terminal)
    assert "The study is at /studies/" in out.getvalue()


def test_a_database_with_no_tables_gets_advice_and_no_traceback(monkeypatch):
    def fail():
        raise OperationalError("no such table: core_auditevent")

    monkeypatch.setattr("core.audit.chain.link_new_events", fail)
    assert "run `firmcap migrate`" in refusal("verify_audit")


def changed_example(tmp_path, folder, file, change):
    shutil.copytree(ROOT / "examples" / folder, copy := tmp_path / folder)
    (path,) = copy.rglob(file)
    path.write_text(change(path.read_text()))
    return copy


def header_alone(text):
    return text.splitlines(keepends=True)[0]


def test_rts_gmlc_needs_units_and_takes_their_types_in_any_case(tmp_path):
    empty = changed_example(tmp_path / "empty", "rts-gmlc", "gen.csv", header_alone)
    assert "It has no units" in refusal("import_rts_gmlc", empty, tmp_path / "none")
    lower = changed_example(
        tmp_path, "rts-gmlc", "gen.csv", lambda text: text.replace(",CC,", ",cc,")
    )
    assert ",cc," in next(lower.rglob("gen.csv")).read_text()
    output("import_rts_gmlc", lower, tmp_path / "a")
    output("import_rts_gmlc", ROOT / "examples/rts-gmlc", tmp_path / "b")
    assert (tmp_path / "a/units.csv").read_text() == (tmp_path / "b/units.csv").read_text()


def test_a_flow_based_day_with_no_route_says_so(tmp_path):
    folder = changed_example(tmp_path, "afrr-flow-based", "routes.csv", header_alone)
    call_command("clear_afrr", str(folder), stdout=io.StringIO(), stderr=(notes := io.StringIO()))
    assert "has no rows, so no reserve is exchanged" in notes.getvalue()
