"""A worker that stops in the worst place: a job's result is written, and not yet committed.

It makes the file that PAUSE_MARK names, holding its process id, and waits until that is removed.
"""

import os
import sys
import time
from pathlib import Path

import django

django.setup()

from django.core.management import execute_from_command_line  # noqa: E402

from core.jobs import Split, running  # noqa: E402

finish, mark = running._finish, Path(os.environ["PAUSE_MARK"])


def finish_and_pause(whole, job, computed, now):
    finish(whole, job, computed, now)
    seen = mark.with_suffix(f".{job.kind}")
    if not (isinstance(computed, Split) or seen.exists()):
        seen.touch()
        seen.with_suffix(".draft").write_text(str(os.getpid()))
        seen.with_suffix(".draft").rename(mark)
        while mark.exists():
            time.sleep(0.05)


running._finish = finish_and_pause
execute_from_command_line(["firmcap", *sys.argv[1:]])
