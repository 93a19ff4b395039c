"""A table of many numbers that never cuts one, however narrow the terminal."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderResult
from rich.text import Text

from netsla.reports.text import printable, table

_NAME_WIDTH = 16  # a longer name may wrap to leave room for the numbers


@dataclass(frozen=True)
class Fitted:
    """A name and then numbers in each row. Columns that do not fit go to a further table."""

    headers: Sequence[str]
    rows: Sequence[Sequence[str]]

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        widths = [
            max(cell_len(line) for cell in column for line in printable(cell).split("\n"))
            for column in zip(self.headers, *self.rows, strict=True)
        ]
        room = options.max_width - min(widths[0], _NAME_WIDTH)
        for number, columns in enumerate(_runs(widths, room)):
            shown = [0, *columns]
            made = table(
                [self.headers[at] for at in shown],
                ([row[at] for at in shown] for row in self.rows),
                "l" + "r" * len(columns),
            )
            if sum(widths[at] + 2 for at in shown) - 2 > options.max_width:
                made.padding = (0, 0, 0, 0)
            yield from (Text(), made) if number else (made,)


def _runs(widths: list[int], room: int) -> Iterator[range]:
    """The columns after the first, in runs that fit with one space between them."""
    start, used = 1, 0
    for at in range(1, len(widths)):
        if used and used + widths[at] + 1 > room:
            yield range(start, at)
            start, used = at, 0
        used += widths[at] + 1
    yield range(start, len(widths))
