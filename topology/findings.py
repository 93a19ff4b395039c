"""Collects what reading has to tell the user, so that all problems are reported at once."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any, NoReturn

from netsla.topology import limits
from netsla.topology.errors import LISTED_PROBLEMS, InputError, Origin, Problem

_QUOTED_CHARACTERS = 60
_COMPARISONS = 200_000


@dataclass
class Findings:
    """Problems stop the run. Warnings and assumptions go with its results."""

    problems: list[Problem] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)

    def error(self, origin: Origin, message: str) -> None:
        self.problems.append(Problem(message, origin))
        if len(self.problems) >= limits.PROBLEMS:
            self.stop(Origin(origin.file), f"reading stopped after {limits.PROBLEMS:,} problems.")

    def stop(self, origin: Origin, message: str) -> NoReturn:
        """Report a problem after which nothing more can be read."""
        raise InputError([*self.problems, Problem(message, origin)])

    def warn(self, origin: Origin, message: str) -> None:
        self.warnings.append(located(origin, message))

    def hint(self, text: str, names: Collection[str]) -> str:
        """`did_you_mean`, left out where it would be slow or go unlisted."""
        found = len(self.problems)
        if found > 2 * LISTED_PROBLEMS or found * len(names) > _COMPARISONS:
            return ""
        return did_you_mean(text, names)

    def raise_problems(self) -> None:
        if self.problems:
            raise InputError(self.problems)


def located(origin: Origin, message: str) -> str:
    """A message with its file and line in front."""
    place = origin.file if origin.line is None else f"{origin.file}, line {origin.line}"
    return f"{place}: {message}" if place else message


def quoted(value: Any) -> str:
    """A user's text for a message: in quotes, on one line and of bounded length."""
    text = str(value)
    if len(text) > _QUOTED_CHARACTERS:
        text = text[:_QUOTED_CHARACTERS] + "..."
    return '"' + "".join(c if c.isprintable() else repr(c)[1:-1] for c in text) + '"'


def listed(names: Sequence[str], most: int = 5, last: str = "and") -> str:
    """``A, B and C``, or the first few and a count of the rest."""
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most:,} more"
    return f" {last} ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def counted(count: int, noun: str) -> str:
    """``1 fibre``, ``2 switches``."""
    ending = "" if count == 1 else "es" if noun.endswith("ch") else "s"
    return f"{count:,} {noun}{ending}"


def nearest(text: str, names: Collection[str], cutoff: float = 0.6) -> str | None:
    """The name that `text` is most likely a slip for."""
    from difflib import get_close_matches

    folded = {name[:_QUOTED_CHARACTERS].casefold(): name for name in names}
    wanted = text[:_QUOTED_CHARACTERS].casefold()
    if close := get_close_matches(wanted, folded, 1, cutoff):
        return folded[close[0]]
    letters = sorted(wanted)
    return next((name for key, name in folded.items() if sorted(key) == letters), None)


def did_you_mean(text: str, names: Collection[str]) -> str:
    """A sentence to end a message with, or nothing where no name is near."""
    name = nearest(text, names)
    return "" if name is None else f" Did you mean {quoted(name)}?"
