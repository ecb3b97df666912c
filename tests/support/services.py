"""Where PostgreSQL and Redis answer, if they do."""

import getpass
import os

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
