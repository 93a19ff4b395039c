"""Phrases that the page, the annex and the workbook share."""

from __future__ import annotations

from collections.abc import Callable
from importlib.metadata import version

from netsla.reliability.results import Figure
from netsla.reliability.sla.estimate import Estimate
from netsla.reports import numbers
from netsla.topology.model import HOURS_PER_YEAR


def made_by() -> str:
    """The program and its version."""
    return f"netsla {version('netsla')}"


def term_text(hours: float) -> str:
    """A term in the largest unit of which it is a whole number.

    >>> term_text(8760), term_text(18 * 730), term_text(45 * 24), term_text(36)
    ('1 year', '18 months', '45 days', '36 hours')
    """
    units = (("year", HOURS_PER_YEAR), ("month", HOURS_PER_YEAR / 12), ("day", 24.0))
    unit, length = next((each for each in units if hours % each[1] == 0), ("hour", 1.0))
    return f"{hours / length:,g} {unit}{'s' * (hours != length)}"


def outages_text(figure: Figure) -> tuple[str, str] | None:
    """How often outages come and how long they last, or None if there are none."""
    if not figure.outages_per_year or not figure.mean_outage_hours:
        return None
    about = "" if figure.exact else "about "
    count, length = figure.outages_per_year, figure.mean_outage_hours * 60
    return about + numbers.significant(count), about + numbers.duration(length)


def chance_text(probability: float) -> str:
    """A sampled probability in per cent, to the two digits that are known, and never a false 100.

    >>> chance_text(0.004936), chance_text(0.2049), chance_text(0.9991), chance_text(3e-9)
    ('0.49 %', '20 %', '> 99 %', '3e-07 %')
    """
    if probability > 0.99:
        return "100 %" if probability == 1 else "> 99 %"
    return f"{100 * probability:.2g} %"


def range_text(estimate: Estimate, show: Callable[[float], str]) -> str:
    """An estimate's confidence interval, or nothing where its ends look alike."""
    low, high = show(estimate.low), show(estimate.high)
    return "" if low == high else f"{low} to {high}"
