"""The product's settings, pointed at a home, database and broker keys of the tests' own."""

import atexit
import os
import shutil
import tempfile
import uuid

if not (home := os.environ.get("FIRMCAP_TEST_HOME")):
    home = tempfile.mkdtemp(prefix="firmcap-test-")
    atexit.register(shutil.rmtree, home, ignore_errors=True)
os.environ["FIRMCAP_HOME"] = home
os.environ["FIRMCAP_BROKER_PREFIX"] = os.environ.get(
    "FIRMCAP_TEST_PREFIX", f"firmcap-test-{uuid.uuid4().hex}:"
)
for name in (
    "FIRMCAP_ENV",
    "DATABASE_URL",
    "CELERY_BROKER_URL",
    "EMAIL_URL",
    "ALLOWED_HOSTS",
    "FIRMCAP_FILES",
    "FIRMCAP_STORAGE",
):
    os.environ.pop(name, None)
for name, own in (
    ("DATABASE_URL", "FIRMCAP_TEST_DATABASE"),
    ("CELERY_BROKER_URL", "FIRMCAP_TEST_BROKER"),
    ("FIRMCAP_FILES", "FIRMCAP_TEST_FILES"),
):
    if os.environ.get(own):
        os.environ[name] = os.environ[own]

from config.settings import *  # noqa: E402, F403
from config.settings import DATABASES  # noqa: E402

# A file, and not memory, so that other threads and processes can open it.
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    DATABASES["default"]["TEST"] = {"NAME": f"{home}/test.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
else:
    DATABASES["default"]["TEST"] = {"NAME": f"firmcap_test_{uuid.uuid4().hex[:12]}"}
    if not os.environ.get("FIRMCAP_TEST_DURABLE"):
        DATABASES["default"]["OPTIONS"]["options"] += " -c synchronous_commit=off"

FIRMCAP_RATE_LIMITS = {}  # tests ask faster than any user; their own test sets them
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
