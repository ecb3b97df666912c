"""The progress bar of long work."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress


class ProgressBar:
    """One line, drawn only on a terminal and wiped when the work ends."""

    def __init__(self, stream: IO[str]) -> None:
        self.stream = stream
        self._bar: Progress | None = None

    @contextmanager
    def showing(self, step: str) -> Iterator[None]:
        if not self.stream.isatty():
            yield
            return
        self._bar = _new_bar(self.stream)
        self._bar.add_task(step, total=None)
        try:
            with self._bar:
                yield
        finally:
            self._bar = None

    def __call__(self, done: float | None, step: str) -> None:
        """`done` goes from 0 to 1. With None, the bar pulses and only the time counts up."""
        if self._bar is None:
            return
        (task,) = self._bar.tasks
        if done is None:
            task.total, task.description = None, step
        else:  # at 1, rich would stop the clock, though another step may follow
            self._bar.update(task.id, total=1, completed=min(done, 0.99), description=step)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """For writing a line, which would otherwise run into the bar."""
        if self._bar:
            self._bar.stop()
        yield
        if self._bar:
            self._bar.start()


def _new_bar(stream: IO[str]) -> "Progress":
    from rich import progress
    from rich.console import Console
    from rich.table import Column
    from rich.text import Text

    class TimeLeft(progress.TimeRemainingColumn):
        def render(self, task: progress.Task) -> Text:
            return super().render(task).append(" left") if task.time_remaining else Text()

    console = Console(file=stream)
    console.width -= 3  # or an echoed ^C would wrap the line, and half of it stay behind
    step = Column(no_wrap=True, overflow="ellipsis", ratio=2)
    return progress.Progress(
        progress.TextColumn("{task.description}", markup=False, table_column=step),
        progress.BarColumn(bar_width=None, table_column=Column(ratio=1)),
        progress.TaskProgressColumn(),
        progress.TimeElapsedColumn(),
        TimeLeft(),
        console=console,
        expand=True,
        transient=True,
        redirect_stdout=False,
    )
