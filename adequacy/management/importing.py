"""What the commands that convert a model share: its source, and the folder that they write."""

import shutil
import zipfile
from argparse import ArgumentParser
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from textwrap import TextWrapper
from typing import Any

from core.commands.arguments import positive_number
from core.commands.files import FileCommand
from core.errors import Refused
from core.tables import Bundle, Stream


def add_demand_scale(parser: ArgumentParser, hint: str = "") -> None:
    parser.add_argument(
        "--demand-scale",
        type=positive_number,
        default=1.0,
        metavar="FACTOR",
        help=f"multiplies all demand (default: 1){hint}",
    )


@contextmanager
def open_model(path: Path) -> Iterator[Bundle]:
    """Open a folder, a zip, or any other file as a bundle of one."""
    if path.is_file() and path.suffix.lower() != ".zip" and not zipfile.is_zipfile(path):
        yield Bundle(path.name, [path.name], lambda _: Stream.from_path(path))
    else:
        with Bundle.open(path) as bundle:
            yield bundle


@contextmanager
def new_folder(out: Path) -> Iterator[Path]:
    """Give a folder to write in, whose files move to `out` only once all are written."""
    try:
        if out.exists() and any(out.iterdir()):
            raise Refused("It is not empty. Give a new folder.", file=str(out))
        # On the same disk as `out`, so that moving the files takes no time and no room.
        nearest = next(each for each in (out, *out.absolute().parents) if each.exists())
        with TemporaryDirectory(prefix=".importing-", dir=nearest) as draft:
            yield Path(draft)
            out.mkdir(parents=True, exist_ok=True)
            for file in Path(draft).iterdir():
                shutil.move(file, out)
    except OSError as error:
        raise Refused(f"It cannot be written to: {error.strerror}.", file=str(out)) from error


class ImportCommand(FileCommand):
    """A conversion for the simulator. Its result has `folder`, `files` and `left_out`."""

    def written(self, out: Path, left_out: list[str]) -> dict[str, Any]:
        files = sorted(file.name for file in out.iterdir())
        return {"folder": str(out), "files": files, "left_out": left_out}

    def show(self, result: dict[str, Any]) -> None:
        files = result["files"]
        self.print_text(f"Wrote {len(files)} files to {result['folder']}: {', '.join(files)}.")
        if result["left_out"]:
            wrapper = TextWrapper(self.width, "- ", "  ", break_on_hyphens=False)
            self._print(["Left out or approximated:", *map(wrapper.fill, result["left_out"])])
