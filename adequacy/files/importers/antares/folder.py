"""The files of an Antares study, by their paths within its folder."""

import re
from bisect import bisect_left

from adequacy.files.importers.antares.ini import Ini, Section
from adequacy.files.importers.antares.matrices import LARGEST, check_range, parse_matrix
from adequacy.rules.study import Floats
from core.errors import Refused
from core.tables import Bundle, Options
from core.tables.text import decode

_NOT_IN_IDS = re.compile(r"[^a-zA-Z0-9_(),& -]+")


def id_of(name: str) -> str:
    """Give the name that Antares uses for an area's or cluster's files."""
    return _NOT_IN_IDS.sub(" ", name).strip().lower()


class Folder:
    """A study's folder. Paths are given in lower case, and found in any case, as on Windows."""

    def __init__(self, bundle: Bundle, root: str, options: Options) -> None:
        self._bundle, self._root, self._options = bundle, root, options
        inside = (path for path in bundle.paths if path.startswith(root))
        self._paths = {path.removeprefix(root).lower(): path for path in inside}
        self._sorted = sorted(self._paths)
        self.absent: list[str] = []  # folders that were looked for, and hold no file at all

    def name(self, path: str) -> str:
        return self._paths.get(path, self._root + path)

    def has(self, start: str) -> bool:
        """Say whether any file's path starts like this."""
        at = bisect_left(self._sorted, start)
        return at < len(self._sorted) and self._sorted[at].startswith(start)

    def text(self, path: str, unless_no: str | None = None) -> str:
        """Read a file. It may be missing only if no file's path starts with `unless_no`."""
        if path in self._paths:
            return decode(self._bundle.read(self._paths[path]), self._options)
        if f"{path}.link" in self._paths:
            message = "It is only a link into Antares Web. Export the study with its matrices."
            raise Refused(message, file=self.name(path))
        if unless_no is None or self.has(unless_no):
            raise Refused("This file of the study is missing.", file=self.name(path))
        if unless_no.endswith("/") and unless_no.count("/") == 2:
            self.absent.append(unless_no.rstrip("/"))
        return ""

    def ini(self, path: str, unless_no: str | None = None) -> Ini:
        return Ini(self.name(path), self.text(path, unless_no))

    def clusters(self, kind: str, area: str) -> list[Section]:
        """List an area's clusters of one kind. Only an area with no series may lack the list."""
        path = f"input/{kind}/clusters/{area}/list.ini"
        return self.ini(path, f"input/{kind}/series/{area}/").sections

    def matrix(
        self,
        path: str,
        rows: int,
        columns: int | None = None,
        *,
        least: float = -LARGEST,
        most: float = LARGEST,
        unless_no: str | None = None,
    ) -> Floats:
        """Read a matrix, by column and row."""
        values = parse_matrix(self.name(path), self.text(path, unless_no), rows, columns)
        check_range(self.name(path), values, least, most)
        return values
