"""firmcap in an environment of its own, outside the checkout and with none of its settings."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from tests.conftest import ROOT
from tests.support.platform import eventually, free_port


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, f"{command}\n{done.stdout[-3000:]}\n{done.stderr[-3000:]}"
    return done.stdout


def pip(*arguments, python=sys.executable):
    return run(sys.executable, "-m", "pip", "--python", python, *arguments)


def commit_the_checkout(repository):
    """As it is now, so that a change is tested before it is committed."""
    listed = run("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT)
    for name in listed.split("\0"):
        if (ROOT / name).is_file():
            (repository / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, repository / name)
    author = ["-c", "user.name=Test", "-c", "user.email=test@test.example"]
    for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "The checkout"]):
        run("git", *author, *step, cwd=repository)


class Installation:
    def __init__(self, folder, package, **settings):
        self.settings = settings
        self.folder, self.command = folder, folder / "env/bin/firmcap"
        run(sys.executable, "-m", "venv", "--without-pip", folder / "env")
        pinned = ["--constraint", ROOT / "requirements.txt"]
        pip("install", "--no-compile", *pinned, package, python=folder / "env/bin/python")
        (self.packages,) = folder.glob("env/lib/*/site-packages")
        shutil.copytree(ROOT / "examples", folder / "examples")

    def environment(self, home):
        path = f"{self.command.parent}:{os.defpath}"
        return {"PATH": path, "FIRMCAP_HOME": str(home), **self.settings}

    def shell(self, line, home=None, **more):
        environment = self.environment(home or self.folder / "home") | more
        return run("sh", "-c", line, cwd=self.folder, env=environment)

    @contextmanager
    def demo(self, home):
        port = free_port()
        with (home / "log").open("w") as log:
            process = subprocess.Popen(
                [self.command, "demo"],
                cwd=self.folder,
                env=self.environment(home) | {"PORT": str(port)},
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        demo = Demo(home, port, process)
        try:
            eventually(lambda: "Ctrl-C" in demo.log or process.poll() is not None, 300)
            assert process.poll() is None, demo.log
            yield demo
        finally:
            for pid in demo.survivors():
                with suppress(ProcessLookupError):
                    os.kill(pid, signal.SIGKILL)
            process.wait()


class Demo:
    def __init__(self, home, port, process):
        self.home, self.port, self.process = home, port, process
        self.url = f"http://127.0.0.1:{port}"

    @property
    def log(self):
        return (self.home / "log").read_text()

    def survivors(self):
        """The living processes of the session that the test gave it."""
        if not Path("/proc/self/stat").exists():
            pytest.skip("It follows the demo's processes through /proc.")
        found = []
        for stat in Path("/proc").glob("[0-9]*/stat"):
            with suppress(OSError):
                state, _parent, _group, session = stat.read_text().rpartition(")")[2].split()[:4]
                if int(session) == self.process.pid and state != "Z":
                    found.append(int(stat.parent.name))
        return found
