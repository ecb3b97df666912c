"""firmcap's own commands, known without importing any, so that listing them is instant."""

from typing import NamedTuple


class Entry(NamedTuple):
    app: str
    summary: str


# These need no settings or database.
_ON_FILES = {
    "Capacity markets, on files": {
        "simulate_adequacy": Entry("adequacy", "Simulate a power system, for its LOLE and EENS"),
        "import_antares": Entry("adequacy", "Convert an Antares input study for the simulator"),
        "import_pras": Entry("adequacy", "Convert a PRAS file for the simulator"),
        "import_rts_gmlc": Entry("adequacy", "Convert RTS-GMLC's files for the simulator"),
        "entry_capacity": Entry("adequacy", "Compute maximum entry capacity from a study"),
        "clear_auction": Entry("auctions", "Clear a capacity auction"),
        "non_availability": Entry("settlement", "Compute non-availability across mechanisms"),
        "show_outages": Entry("settlement", "Show a unit's availability from outage messages"),
        "settle": Entry("settlement", "Work out a contract's payments and penalties"),
        "share_revenue": Entry("settlement", "Split a border's revenue from entry capacity"),
    },
    "The Nordic aFRR market, on files": {
        "check_bids": Entry("afrr", "Check a CIM bid document, and print its acknowledgement"),
        "show_prices": Entry("afrr", "Show what is read from files of day-ahead prices"),
        "forecast_czc": Entry("afrr", "Forecast a border's value for energy"),
        "clear_afrr": Entry("afrr", "Clear a day: selection, prices and money"),
    },
}
_ON_THE_PLATFORM = {
    "Running the platform": {
        "demo": Entry("demo", "Load invented data and serve it. Start here"),
        "serve": Entry("core", "Serve the pages and the API"),
        "worker": Entry("core", "Run jobs, such as clearings and studies"),
        "scheduler": Entry("core", "Send the periodic tasks, such as closing gates"),
    },
    "Looking after an installation": {
        "found_registry": Entry("core", "Create the registry operator, and invite its first admin"),
        "import_study": Entry("adequacy", "File a large study from the server's disk"),
        "person": Entry("core", "Export or erase a person, or reset their second factor"),
        "export_registry": Entry("registry", "Write the whole registry as a workbook to move in"),
        "backup": Entry("core", "Write the database and the stored files to one zip"),
        "restore": Entry("core", "Fill an empty installation from a backup"),
        "verify_audit": Entry("core", "Check that the audit trail is whole"),
        "verify_books": Entry("books", "Check that the ledgers keep every law"),
    },
}
GROUPS = _ON_FILES | _ON_THE_PLATFORM
COMMANDS = {name: entry for group in GROUPS.values() for name, entry in group.items()}
FILE_COMMANDS = [name for group in _ON_FILES.values() for name in group]


def overview() -> str:
    lines = ["usage: firmcap COMMAND [ARGUMENTS]", "", "An open platform for capacity markets."]
    for title, group in GROUPS.items():
        lines += ["", f"{title}:"]
        lines += [f"  {name:<19}{entry.summary}" for name, entry in group.items()]
    return "\n".join(
        [
            *lines,
            "",
            "firmcap COMMAND --help   Explains a command, with an example",
            "firmcap help --all       Lists Django's commands too, such as migrate and check",
            "firmcap --version        Gives firmcap's version",
            "",
            "In a checkout, `firmcap` is `python manage.py`.",
        ]
    )
