"""Runs pytest on SQLite, and then on PostgreSQL with Redis, or says why it cannot."""

import getpass
import os
import subprocess
import sys

import psycopg
import redis


def find_postgres():
    given = os.environ.get("FIRMCAP_TEST_POSTGRES")
    usual = [
        f"postgres://{user}@127.0.0.1:5432/postgres" for user in ("postgres", getpass.getuser())
    ]
    for url in [given] if given else usual:
        try:
            with psycopg.connect(url, connect_timeout=3) as connection:
                may = "SELECT rolcreatedb OR rolsuper FROM pg_roles WHERE rolname = current_user"
                if connection.execute(may).fetchone()[0]:
                    return url
        except psycopg.Error:
            continue
    return None


def find_redis():
    url = os.environ.get("FIRMCAP_TEST_REDIS", "redis://127.0.0.1:6379/9")
    try:
        redis.from_url(url, socket_connect_timeout=3).ping()
    except redis.RedisError:
        return None
    return url


def main(pytest):
    database, broker = find_postgres(), find_redis()
    if not (database and broker):
        failed = subprocess.call(pytest)
        print(
            "Skipped the run on PostgreSQL with Redis: one of them does not answer. "
            "FIRMCAP_TEST_POSTGRES and FIRMCAP_TEST_REDIS name them."
        )
        return failed or bool(os.environ.get("CI"))
    if failed := subprocess.call([*pytest, "-m", "not either_database"]):
        return failed
    print("On PostgreSQL with Redis:", flush=True)
    environment = {**os.environ, "FIRMCAP_TEST_DATABASE": database, "FIRMCAP_TEST_BROKER": broker}
    return subprocess.call([*pytest, "-m", "database"], env=environment)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
