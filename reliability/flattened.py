"""The solver's view of a mesh or shared block, made once for each block."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from netsla.reliability.blocks import Mesh, Shared
from netsla.reliability.solver.problem import formulate

if TYPE_CHECKING:
    from netsla.reliability.solver.oracle import Oracle


class Flattened:
    """A block's problem, and the independent blocks that are its variables."""

    def __init__(self, block: Mesh | Shared) -> None:
        self.problem, self.variables = formulate(block)

    @cached_property
    def oracle(self) -> Oracle:
        """Its structure function."""
        from netsla.reliability.solver.oracle import Oracle  # numba is slow to import

        return Oracle(self.problem)


_made: WeakKeyDictionary[Mesh | Shared, Flattened] = WeakKeyDictionary()


def flattened(block: Mesh | Shared) -> Flattened:
    """The block's flattened form."""
    if block not in _made:
        _made[block] = Flattened(block)
    return _made[block]
