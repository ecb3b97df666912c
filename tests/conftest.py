import gc
import os
from datetime import UTC, datetime
from pathlib import Path

import pytest
from hypothesis import settings

from core.models import AuditEvent
from core.operation import Operation
from tests.support.world import World, lift_audit_guard

pytest_plugins = ["tests.support.platform", "tests.support.browser", "tests.support.installations"]
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=100
)
settings.load_profile("seeded")
ROOT = Path(__file__).parent.parent
_DATABASES = {"db", "transactional_db"}
_SLOW_FIXTURES = {"chromium", "machines"}  # these start a browser or servers


@pytest.hookimpl(wrapper=True)
def pytest_collection_modifyitems(config, items):
    _mark(config, items)
    yield
    items.sort(key=lambda item: not item.get_closest_marker("slow"))


def _mark(config, items):
    if not os.environ.get("FIRMCAP_TEST_DATABASE"):
        config.hook.pytest_deselected(
            items=[each for each in items if each.get_closest_marker("services")]
        )
        items[:] = [each for each in items if not each.get_closest_marker("services")]
    for item in items:
        if item.path.parent.name == "installed":
            item.add_marker(pytest.mark.installed)
        elif _DATABASES & set(item.fixturenames) and not item.get_closest_marker("of_a_test"):
            item.add_marker(pytest.mark.database)
        if _SLOW_FIXTURES & set(item.fixturenames):
            item.add_marker(pytest.mark.slow)


def pytest_collection_finish():
    gc.set_threshold(50_000)
    gc.freeze()  # or each collection of garbage walks all that has been imported


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome = "failed"
        report.longrepr = f"Nothing may skip in CI: {report.longrepr[-1]}"
    return report


@pytest.fixture
def shared():
    folder = Path(os.environ.get("FIRMCAP_SHARED", ROOT.parent / "shared"))
    if not (folder / "data").is_dir():
        pytest.skip("It reads the shared data, which is not at ../shared or FIRMCAP_SHARED.")
    return folder


@pytest.fixture
def sent(monkeypatch):
    """The messages that would have gone to the broker."""
    messages = []
    monkeypatch.setattr("core.broker.send", lambda *message, **_: messages.append(message))
    return messages


@pytest.fixture
def audited(monkeypatch):
    """Every operation that a test completes must leave an audit event, in words."""
    plain_call = Operation.__call__
    change_nothing_shared = {"mark_read", "mark_all_read", "ask_for_password_reset"}

    def call(operation, *arguments, **values):
        before = AuditEvent.objects.values_list("pk", flat=True).first() or 0
        result = plain_call(operation, *arguments, **values)
        summaries = AuditEvent.objects.filter(pk__gt=before).values_list("summary", flat=True)
        assert (summaries and all(summaries)) or operation.__name__ in change_nothing_shared
        return result

    monkeypatch.setattr(Operation, "__call__", call)


@pytest.fixture
def world(db, sent, audited):
    return World()


@pytest.fixture
def committed_world(transactional_db, sent):
    """For tests with several connections."""
    yield World()
    lift_audit_guard()  # so that the tables can be emptied


@pytest.fixture
def year(db, sent, audited, time_machine):
    """A world on 9 January 2031, whose delivery period began on 1 October."""
    time_machine.move_to(now := datetime(2031, 1, 9, 12, tzinfo=UTC))
    return World(now)
