from typing import Any

from django.http import HttpRequest

from demo.cast import PASSWORD, SIGN_INS
from demo.models import DemoData

NOTICE = "Demo: every organisation, unit, study and price here is invented."


def notice(_request: HttpRequest) -> dict[str, Any]:
    if not DemoData.objects.exists():
        return {}
    return {"demo_notice": NOTICE, "demo_sign_ins": SIGN_INS, "demo_password": PASSWORD}
