import io
import json

import pytest
from django.core.management import CommandError, call_command


def output(*arguments):
    out = io.StringIO()
    call_command(*map(str, arguments), stdout=out, stderr=io.StringIO())
    return out.getvalue()


def as_json(*arguments):
    return json.loads(output(*arguments, "--json"))


def with_notes(*arguments):
    """Return the JSON, and the text of the notes."""
    out, err = io.StringIO(), io.StringIO()
    call_command(*map(str, arguments), "--json", stdout=out, stderr=err)
    return json.loads(out.getvalue()), err.getvalue()


def refusal(*arguments):
    with pytest.raises(CommandError) as error:
        output(*arguments)
    return str(error.value)


def assert_holds(actual, expected, key=""):
    """MW agree to 0.001, money to the cent, welfare to EUR 5, and ratios to six decimals."""
    if isinstance(expected, dict):
        assert key not in ("areas", "borders", "simultaneous") or set(actual) == set(expected)
        for name, value in expected.items():
            assert_holds(actual[name], value, name)
    elif isinstance(expected, list):
        for one, other in zip(actual, expected, strict=True):
            assert_holds(one, other, key)
    elif isinstance(expected, float):
        tolerance = 5 if key == "net_social_welfare" else 1e-3 if key.endswith("_mw") else 1e-6
        assert actual == pytest.approx(expected, abs=tolerance, rel=0), key
    else:
        assert actual == expected, key
