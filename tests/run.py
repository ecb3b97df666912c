"""The slower tier: slow tests on SQLite, then PostgreSQL with Redis, and the installed package."""

import os
import subprocess
import sys
import tempfile

from tests.support.services import find_postgres, find_redis


def on_both_databases(pytest):
    parallel = [*pytest, "-n", "auto", "--maxprocesses", "4", "--maxschedchunk", "2"]
    database, broker = find_postgres(), find_redis()
    print("The slow tests, on SQLite:", flush=True)
    failed = subprocess.call([*parallel, "-m", "slow and not installed"])
    if not (database and broker):
        print(
            "Skipped the run on PostgreSQL with Redis: one of them does not answer. "
            "FIRMCAP_TEST_POSTGRES and FIRMCAP_TEST_REDIS name them."
        )
        return failed or bool(os.environ.get("CI"))
    print("On PostgreSQL with Redis:", flush=True)
    environment = {**os.environ, "FIRMCAP_TEST_DATABASE": database, "FIRMCAP_TEST_BROKER": broker}
    return subprocess.call([*parallel, "-m", "database"], env=environment) or failed


def main(arguments):
    pytest = [sys.executable, "-m", "pytest", *arguments]
    # These share one installation and one demo, so they have a process of their own, meanwhile.
    with tempfile.TemporaryFile("w+") as report:
        command = [*pytest, "tests/installed", "-p", "no:cacheprovider"]
        with subprocess.Popen(command, stdout=report, stderr=report) as installed:
            failed = on_both_databases(pytest)
        report.seek(0)
        print("As an installed package, and in Chromium:", report.read(), sep="\n", end="")
    return failed or installed.returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
