"""When a request arrived. Gates go by this, so time spent in a busy server's queue must not count.

A request has arrived with its last byte: else it could be begun before a gate and written after.
One that is too long for the socket's buffer is excused the time for which it was left unread.
"""

import socket
import struct
import sys
from contextlib import suppress
from datetime import datetime, timedelta

from django.http import HttpRequest
from django.utils import timezone

_LAST_DATA_RECEIVED = struct.Struct("52xI")  # in Linux's tcp_info, as milliseconds ago
_FULL_BUFFER_BYTES = 32 * 1024


def _since_last_byte(connection: socket.socket | None) -> timedelta:
    if connection and sys.platform == "linux":
        with suppress(OSError):
            info = connection.getsockopt(
                socket.IPPROTO_TCP, socket.TCP_INFO, _LAST_DATA_RECEIVED.size
            )
            return timedelta(milliseconds=_LAST_DATA_RECEIVED.unpack(info)[0])
    return timedelta(0)


def _is_held_up(connection: socket.socket | None) -> bool:
    """Whether so much waits unread that the sender may have had to stop."""
    with suppress(OSError, ValueError):
        if connection:
            return (
                len(connection.recv(_FULL_BUFFER_BYTES, socket.MSG_PEEK | socket.MSG_DONTWAIT))
                == _FULL_BUFFER_BYTES
            )
    return False


def arrival_of(request: HttpRequest) -> datetime:
    if request.method in ("GET", "HEAD"):
        return timezone.now()
    connection: socket.socket | None = request.META.get("gunicorn.socket")
    held_up = _since_last_byte(connection) if _is_held_up(connection) else timedelta(0)
    _ = request.POST if request.content_type == "multipart/form-data" else request.body
    return timezone.now() - max(held_up, _since_last_byte(connection))
