"""The stock of spares that each type needs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from netsla.reliability.cost.ledger import Ledger
from netsla.reliability.cost.units import Array, grouped, type_of

_LARGEST_MEAN = 1e15  # beyond it, floats no longer tell one stock from the next


@dataclass(frozen=True)
class SparesPool:
    """The pool of one type. The last five are None where no unit states a `turnaround`."""

    name: str
    units: int
    units_without_turnaround: int
    """They add nothing to `mean_away`."""
    removals: float
    """In the first year, as are the next three."""
    mtbur_hours: float | None
    mean_away: float | None = None
    stock: int | None = None
    level_reached: float | None = None
    """The chance that a failure finds a spare."""
    peak_stock: int | None = None
    """The most that any year needs, as units wear."""
    peak_year: int | None = None


def spares_pools(ledger: Ledger) -> tuple[SparesPool, ...]:
    """A pool for each type of equipment, and for anything else that states a `turnaround`."""
    stated = np.array(["turnaround" in each.values for each in ledger.elements], np.bool_)
    rows = np.flatnonzero(stated | np.isfinite(ledger.units.life_hours[:, 0]))
    elements = [ledger.elements[row] for row in rows.tolist()]
    names, members = grouped(map(type_of, elements))
    hours, level = ledger.costs.operating_hours, ledger.costs.spares_level
    turnaround = np.array([each.values.get("turnaround", 0.0) for each in elements])[:, None]
    away = np.zeros((len(names), ledger.costs.years))
    np.add.at(away, members, ledger.removals[rows] / (hours or np.inf) * turnaround)
    counts, known = np.bincount(members).tolist(), np.bincount(members, stated[rows]).tolist()
    removals = np.bincount(members, ledger.removals[rows, 0]).tolist()
    stocks = _stocks(away, level) if stated.any() else [()] * len(names)
    pools = (
        SparesPool(
            name,
            count,
            count - int(timed),
            removed,
            count * hours / removed if hours and removed > 1e-200 else None,
            *(stock if timed else ()),
        )
        for name, count, timed, removed, stock in zip(
            names, counts, known, removals, stocks, strict=True
        )
    )
    return tuple(sorted(pools, key=lambda pool: -pool.removals))


def _stocks(away: Array, level: float) -> list[tuple[Any, ...]]:
    """For each row of means by year, the last five fields of a `SparesPool`."""
    from scipy.special import pdtr

    stock = least_stock(away, level)
    reached = pdtr(stock[:, 0] - 1, away[:, 0]) if level else np.zeros(len(away))
    return [
        (float(means[0]), int(row[0]), float(chance), int(row.max()), int(row.argmax()) + 1)
        for means, row, chance in zip(away, stock, reached, strict=True)
    ]


def least_stock(mean_away: Array, level: float) -> Array:
    """The least s with P(away ≤ s − 1) ≥ level, where the number away is Poisson.

    >>> least_stock(np.array([0.0, 0.5, 10.0]), 0.95).tolist()
    [1.0, 3.0, 16.0]
    """
    from scipy.special import pdtr  # scipy.stats has the quantile, but is slow to import

    if not level:
        return np.zeros_like(mean_away)
    mean = np.minimum(mean_away, _LARGEST_MEAN)
    too_few = np.zeros_like(mean)
    enough: Array = np.ceil(mean + 10 * np.sqrt(mean) + 40)
    while (enough - too_few > 1).any():
        middle = np.ceil((too_few + enough) / 2)
        reaches = pdtr(middle - 1, mean) >= level
        too_few, enough = np.where(reaches, too_few, middle), np.where(reaches, middle, enough)
    return enough
