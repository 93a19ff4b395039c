"""What a contract allows and pays, for predicted and for measured windows alike."""

from __future__ import annotations

from decimal import Decimal


def allowed_hours(availability: float, window_hours: float) -> float:
    """The downtime that a window may have and still reach an availability.

    >>> allowed_hours(0.999, 730)
    0.73
    """
    return float((1 - Decimal(repr(availability))) * Decimal(repr(window_hours)))
