"""The demo sends no e-mail. It writes letters to a folder, and this page shows them."""

from email import message_from_bytes, policy
from pathlib import Path

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from django.views.decorators.http import require_safe

from demo.models import DemoData

_SHOWN = 30
_BETWEEN_LETTERS = b"\n" + b"-" * 79 + b"\n"  # as Django's file backend writes them


@login_not_required
@require_safe
def mailbox(request: HttpRequest) -> HttpResponse:
    if settings.PRODUCTION or not DemoData.objects.exists():
        raise Http404
    files = sorted(
        Path(settings.EMAIL_FILE_PATH).glob("*.log"), key=lambda file: file.stat().st_mtime
    )
    texts = [
        text
        for file in files[-_SHOWN:]
        for text in file.read_bytes().split(_BETWEEN_LETTERS)
        if text
    ]
    messages = [
        message_from_bytes(text, policy=policy.default) for text in reversed(texts[-_SHOWN:])
    ]
    letters = [
        {"to": each["To"], "subject": each["Subject"], "body": each.get_content()}
        for each in messages
        if each["To"]
    ]
    return render(request, "demo/mailbox.html", {"title": "The demo's e-mail", "letters": letters})


pages = [path("demo/mail/", mailbox, name="demo-mail")]
