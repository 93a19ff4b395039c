"""Exact two-layer network availability. See docs/api.md."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from netsla.functions import analyse, explain
    from netsla.topology import InputError, Study, load

__all__ = ["InputError", "Study", "analyse", "explain", "load"]


def __getattr__(name: str) -> object:
    # Imported on first use, so that `netsla --help` need not wait for networkx.
    if name not in __all__:
        raise AttributeError(f"module 'netsla' has no attribute {name!r}")
    return getattr(import_module("netsla.functions"), name)
