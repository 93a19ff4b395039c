"""A command's result in the three forms that it can take: a table, JSON and CSV."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rich.console import RenderableType

SCHEMA = 1
_LONG_LIST = 100
_compact = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
Json = dict[str, Any]
Rows = Iterable[Sequence[str | float | bool | None]]
"""A header, then the data."""


@dataclass(frozen=True)
class View:
    """Each form is a function, so that only the one asked for is made."""

    text: Callable[[], RenderableType]
    json: Callable[[], Json]
    rows: Callable[[], Rows]
    assumptions: Sequence[str] = ()
    warnings: Sequence[str] = ()

    def as_json(self) -> str:
        """The JSON document, with the fields that every document has."""
        document = {
            "schema": SCHEMA,
            **self.json(),
            "assumptions": list(self.assumptions),
            "warnings": list(self.warnings),
        }
        fields = (f"  {_compact(key)}: {_field(value)}" for key, value in document.items())
        return "{\n" + ",\n".join(fields) + "\n}\n"

    def as_csv(self) -> str:
        """The CSV table, with numbers in full precision."""
        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(map(_csv_cell, row) for row in self.rows())
        return text.getvalue()


def _field(value: object) -> str:
    """Indented, but a long list has an item a line: that is shorter, and several times quicker."""
    if isinstance(value, list | tuple) and len(value) > _LONG_LIST:
        return "[\n    " + ",\n    ".join(map(_compact, value)) + "\n  ]"
    return json.dumps(value, indent=2, ensure_ascii=False, allow_nan=False).replace("\n", "\n  ")


def _csv_cell(value: str | float | bool | None) -> str | float | None:
    if isinstance(value, bool):
        return "true" if value else "false"
    if not isinstance(value, str):
        return value
    from netsla.reports.text import printable

    # A spreadsheet would run text that starts like a formula. The apostrophe keeps it text.
    return "'" * value.lstrip().startswith(("=", "+", "-", "@")) + printable(value)
