"""Tasks for the runner's tests, in a module that workers can import."""

import os
from pathlib import Path
from typing import NamedTuple


class Fate(NamedTuple):
    folder: Path
    deaths: int
    parent: int


def square_or_die(fate, number):
    """The worker that meets 17 dies, until the folder has counted enough deaths."""
    died = len(list(fate.folder.iterdir()))
    if number == 17 and died < fate.deaths and os.getpid() != fate.parent:
        (fate.folder / str(died)).touch()
        os._exit(1)
    return number * number
