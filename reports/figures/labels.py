"""Puts names beside a map's nodes so that none covers another name or a node."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from netsla.reports.figures.drawing import Point, Words, text_width
from netsla.reports.figures.embedding import Points
from netsla.reports.figures.layout import Layout

# Right, left, above and below, then the corners and what lies between.
_SIDES = np.array(
    [(1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (1, 1), (-1, -1), (-1, 1)]
    + [(x, y) for x in (0.6, -0.6) for y in (-1, 1)]
    + [(x, y) for x in (1, -1) for y in (-0.5, 0.5)]
)
_LINE_EMS = 1.25
_SLACK = 1.04  # for a reader's font that is a little wider
_FARTHER = (0.0, 8.0, 16.0, 26.0, 40.0)


def place_labels(
    layout: Layout,
    wanted: Iterable[tuple[str, Words]],
    radii: Mapping[str, float],
    rings: Sequence[Points],
    needed: frozenset[str],
) -> dict[str, tuple[Words, tuple[Point, ...]]]:
    """Each node's label, in the order given, on its clearest side. One with no room is left out.

    Labels keep clear of the `rings` on links too. That of a `needed` node may stand farther off,
    and then comes with a line that leads to it.
    """
    centres = np.array([*layout.nodes.values(), *rings])
    sizes = np.array([radii[name] for name in layout.nodes] + [layout.radius / 2 + 4] * len(rings))[
        :, None
    ]
    taken = np.hstack([centres - sizes, centres + sizes])
    lines = _line_points(layout)
    placed: dict[str, tuple[Words, tuple[Point, ...]]] = {}
    for name, words in wanted:
        at = np.array(layout.nodes[name])
        width = text_width(words.text, words.size, words.bold) * _SLACK + 2
        half = np.array([width, words.size * _LINE_EMS]) / 2
        near = lines[(np.abs(lines - at) < 2 * half + 40).all(axis=1)]
        around = centres[(np.abs(centres - at) < 2 * half + 80).all(axis=1)]
        for extra in _FARTHER if name in needed else _FARTHER[:1]:
            spots = at + _SIDES * (half + radii[name] + 1.5 + extra)
            boxes = np.hstack([spots - half, spots + half])
            free = ~_overlaps(boxes, taken) & _inside(boxes, layout)
            if name not in needed:  # a name that is nearer to another node would be read as its
                gaps = np.linalg.norm(np.maximum(np.abs(around - spots[:, None]) - half, 0), axis=2)
                own = np.linalg.norm(np.maximum(np.abs(at - spots) - half, 0), axis=1)
                free &= gaps.min(axis=1) >= own - 1e-6
            if free.any():
                crossed = (np.abs(near - spots[:, None]) < half).all(axis=2).sum(axis=1)
                strangers = (np.abs(around - spots[:, None]) < half + 10).all(axis=2).sum(axis=1)
                cost = crossed + 3 * strangers + np.arange(len(spots)) / 4
                best = int(np.argmin(np.where(free, cost, np.inf)))
                taken = np.vstack([taken, boxes[best]])
                nearest = np.clip(at, boxes[best, :2], boxes[best, 2:])
                leader = (layout.nodes[name], tuple(nearest.tolist())) if extra else ()
                spot = tuple(spots[best].tolist())
                placed[name] = replace(words, at=spot, anchor="middle"), leader
                break
    return placed


def _line_points(layout: Layout) -> Points:
    """A point every few pixels along each link."""
    points = [np.empty((0, 2))]
    for name, (start, _, end) in layout.links.items():
        count = 2 + int(np.hypot(end[0] - start[0], end[1] - start[1]) / 5)
        points.append(layout.along(name, np.linspace(0, 1, count)))
    points += [np.linspace(layout.nodes[a], layout.nodes[b], 12) for a, b in layout.joins]
    return np.vstack(points)


def _overlaps(boxes: Points, others: Points) -> np.typing.NDArray[np.bool_]:
    meet = (boxes[:, None, :2] < others[:, 2:]) & (boxes[:, None, 2:] > others[:, :2])
    return np.asarray(np.any(np.all(meet, axis=2), axis=1))


def _inside(boxes: Points, layout: Layout) -> np.typing.NDArray[np.bool_]:
    within = (boxes[:, :2] >= 0) & (boxes[:, 2:] <= (layout.width, layout.height))
    return np.asarray(within.all(axis=1))
