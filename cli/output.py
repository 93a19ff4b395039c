"""Results go to standard output or a file; progress and warnings go to standard error."""

from __future__ import annotations

import shutil
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import click
from rich.console import Console

from netsla.reliability.runner import Progress
from netsla.reports.text import bullets, page, printable
from netsla.reports.view import View
from netsla.topology import InputError
from netsla.topology.files import replacing

if TYPE_CHECKING:
    import rich.progress

_LISTED_WARNINGS = 20
_QUIET_SECONDS = 1.0  # a run shorter than this shows no progress bar


@dataclass(frozen=True)
class Output:
    """Where a result goes, and in which form."""

    form: str | None
    path: Path | None

    @property
    def chosen_form(self) -> str:
        """`json`, `csv` or `table`: as asked for, or else by the file's ending."""
        ending = self.path.suffix.lower().lstrip(".") if self.path else ""
        return self.form or (ending if ending in ("json", "csv") else "table")

    def show(self, view: View) -> None:
        """Write the result. A file is replaced only once it is whole."""
        warn(view.warnings)
        if self.chosen_form == "json":
            text = view.as_json()
        elif self.chosen_form == "csv":
            text = view.as_csv()
            click.echo(
                "".join(f"assumed: {printable(a)}\n" for a in view.assumptions), err=True, nl=False
            )
        else:
            text = _rendered(view, for_terminal=self.path is None and sys.stdout.isatty())
        if self.path is None:
            sys.stdout.write(text)
            return
        refuse_overwriting_input(self.path)
        with replacing(self.path) as temporary:
            temporary.write_text(text, encoding="utf-8", errors="backslashreplace")


def _rendered(view: View, for_terminal: bool) -> str:
    # Under 60 columns numbers would be cut, so the terminal is left to wrap them.
    width = max(60, shutil.get_terminal_size().columns)
    console = Console(
        width=width, force_terminal=for_terminal, markup=False, emoji=False, highlight=False
    )
    with console.capture() as captured:
        console.print(page(view.text(), bullets("Assumed", view.assumptions)))
    return "".join(line.rstrip() + "\n" for line in captured.get().splitlines())


def protect(files: Iterable[str]) -> None:
    """Note files that this command read, such as the network that a study names."""
    click.get_current_context().meta.setdefault(__name__, []).extend(files)


def refuse_overwriting_input(path: Path) -> None:
    """Stop if an output would replace one of the command's arguments, or a file that it read."""
    context = click.get_current_context()
    inputs = list(context.meta.get(__name__, ()))
    for parameter in context.command.params:
        if isinstance(parameter, click.Argument):
            value = context.params.get(parameter.name or "")
            inputs += value if isinstance(value, tuple) else [value]
    for given in filter(None, inputs):
        with suppress(OSError):
            if path.samefile(given):
                raise InputError(f"{path} is the input. Give the output another name.")


def warn(warnings: Iterable[str]) -> None:
    """Print warnings, of a long list the first."""
    end_progress()
    lines = list(warnings)
    for line in lines[:_LISTED_WARNINGS]:
        click.echo(f"warning: {printable(line)}", err=True)
    if len(lines) > _LISTED_WARNINGS:
        click.echo(f"and {len(lines) - _LISTED_WARNINGS:,} more warnings; JSON has all.", err=True)


class _Bar:
    """A progress bar that appears once the run has taken a while."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._state = ("Solving", 0, 0)
        self._shown: rich.progress.Progress | None = None
        self._timer = threading.Timer(_QUIET_SECONDS, self._appear)
        self._timer.daemon = True
        if sys.stderr.isatty():
            self._timer.start()

    def _appear(self) -> None:
        from rich import progress

        with self._lock:
            self._shown = progress.Progress(
                progress.SpinnerColumn(),
                progress.TextColumn("{task.description}", markup=False),
                progress.BarColumn(),
                progress.MofNCompleteColumn(),
                progress.TimeElapsedColumn(),
                console=Console(stderr=True),
                transient=True,
                redirect_stdout=False,
            )
            self._shown.add_task("")
            self._shown.start()
        self.update(*self._state)

    def update(self, what: str, done: int, total: int) -> None:
        with self._lock:
            self._state = what, done, total
            if self._shown:
                task = self._shown.task_ids[0]
                self._shown.update(task, description=what, completed=done, total=total or None)

    def close(self) -> None:
        self._timer.cancel()
        if self._timer.is_alive():
            self._timer.join()
        if self._shown:
            self._shown.stop()
            self._shown = None


_bars: list[_Bar] = []


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A function to tell progress to. The bar goes when the first result is shown."""
    _bars.append(bar := _Bar())
    try:
        yield bar.update
    finally:
        end_progress()


def end_progress() -> None:
    """Take any progress bar off the terminal."""
    while _bars:
        _bars.pop().close()
