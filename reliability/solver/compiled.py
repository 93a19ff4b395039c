"""What the compiled kernels have in common."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from itertools import chain
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numpy.typing import NDArray

Ints = NDArray[np.int32]
Longs = NDArray[np.int64]
Floats = NDArray[np.float64]
States = NDArray[np.uint64]
"""One state a row, packed in 64-bit words."""
Flags = NDArray[np.bool_]

# Where an arc of a diagram leads: to one of three sinks, or to state FIRST + i of the next level.
FAILED, WORKS, DROPPED, FIRST = 0, 1, 2, 3
CERTAIN = -1
"""The variable of a level at which nothing can fail."""

_Function = TypeVar("_Function", bound=Callable[..., Any])


@cache
def _announce() -> None:
    logging.getLogger("netsla").info("Compiling the solver. This takes some seconds, only once.")


class _Announcer(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        _announce()

    def on_end(self, _: object) -> None:
        """Nothing to say."""


event.register("numba:compile", _Announcer())


def kernel(function: _Function) -> _Function:
    """Compile on first use, and keep the machine code on disk where a folder can be written."""
    try:
        return cast(_Function, numba.njit(cache=True, nogil=True)(function))
    except RuntimeError:
        return cast(_Function, numba.njit(nogil=True)(function))


def inlined(function: _Function) -> _Function:
    """A helper of a kernel, compiled into it."""
    return cast(_Function, numba.njit(inline="always")(function))


def borrowing(function: _Function) -> _Function:
    """A part of a kernel that allocates nothing, so it need not count references to arrays.

    Where dozens of arrays are passed around, counting them would take most of the time.
    """
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(_Function, numba.njit(error_model="numpy", **options)(function))


def ragged(rows: Sequence[Iterable[int]]) -> tuple[Ints, Ints]:
    """Rows of any length as two arrays: row i is `items[starts[i]:starts[i + 1]]`."""
    lists = [list(row) for row in rows]
    starts = np.cumsum([0, *map(len, lists)], dtype=np.int32)
    return starts, np.fromiter(chain.from_iterable(lists), np.int32, int(starts[-1]))
