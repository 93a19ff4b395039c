"""The order in which a graph is swept: a beam search for a narrow frontier.

The frontier is the set of swept nodes that still have neighbours to come. The number of states
grows exponentially with it, so the order decides the solver's cost.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from netsla.reliability.solver.compiled import Floats, Ints, Longs, inlined, kernel, ragged

GROWTH = 3.2
"""About how many times more states one more frontier node brings."""
_MAX_SEARCH_WORK = 6e8  # beam × nodes²: copying the beam's rows dominates on large graphs
_HOPELESS_STATES = 1e9  # states will be dropped anyway, and then the order matters less
_SWEPT = 1 << 30


class Orderer:
    """Finds orders for the nodes of one graph."""

    def __init__(self, nodes: int, edges: Iterable[tuple[int, int]]) -> None:
        self._neighbours: list[dict[int, None]] = [{} for _ in range(nodes)]
        for a, b in edges:
            if a != b:
                self._neighbours[a][b] = self._neighbours[b][a] = None
        self._arrays = ragged(self._neighbours)

    @cached_property
    def best(self) -> tuple[list[int], float]:
        """An order and its estimate of states, sought harder the more states it stands to save."""
        beam = 8
        best = self.narrow(beam)
        for most in (128, 1024):
            wider = int(min(most, best[1] / len(self._neighbours) / 8))
            if wider <= 2 * beam or (most > 128 and best[1] > _HOPELESS_STATES):
                break
            beam = wider
            best = min(best, self.narrow(beam), key=lambda found: found[1])
        return best

    def narrow(self, beam: int, starts: Sequence[int] = ()) -> tuple[list[int], float]:
        """A narrow order, from any node or from one of `starts`, and its estimate of states."""
        nodes = len(self._neighbours)
        beam = max(1, min(beam, int(_MAX_SEARCH_WORK / nodes**2)))
        if not starts:
            outermost_first = self.outward(self.outward([0])[-1:])[::-1]
            starts = outermost_first[:: max(1, nodes // beam)]
        order, states = _search(*self._arrays, np.array(starts[:beam], np.int32), beam)
        return order.tolist(), states

    def outward(self, starts: Sequence[int]) -> list[int]:
        """The nodes by their distance from `starts`: best where the terminals lie close."""
        order = list(starts)
        seen = set(order)
        for node in order:
            fresh = [other for other in self._neighbours[node] if other not in seen]
            seen.update(fresh)
            order += fresh
        return order + [node for node in range(len(self._neighbours)) if node not in seen]


@inlined
def _enter(starts: Ints, items: Ints, row: Ints, front: Ints, width: int, node: int) -> int:
    """Sweep a node. `row` counts each node's neighbours to come, plus _SWEPT once it is swept."""
    row[node] += _SWEPT
    for at in range(starts[node], starts[node + 1]):
        row[items[at]] -= 1
    front[width] = node
    kept = 0
    for at in range(width + 1):
        if row[front[at]] > _SWEPT:
            front[kept] = front[at]
            kept += 1
    return kept


@kernel
def _best_distinct(scores: Floats, moves: Ints, sums: Longs, tags: Longs, beam: int) -> Ints:
    """The best moves, of which no two lead to the same set of swept nodes."""
    size = 4
    while size < 4 * beam:
        size *= 2
    table = np.zeros(size, np.int64)
    chosen = np.empty(beam, np.int32)
    count = 0
    for move in np.argsort(scores):
        total = (sums[moves[move, 0]] + tags[moves[move, 1]]) | 1
        place = (total >> 20) & (size - 1)
        while table[place] != 0 and table[place] != total:
            place = (place + 1) & (size - 1)
        if table[place] == 0:
            table[place], chosen[count] = total, move
            count += 1
            if count == beam:
                break
    return chosen[:count]


@kernel
def _search(starts: Ints, items: Ints, first_nodes: Ints, beam: int) -> tuple[Ints, float]:
    nodes = len(starts) - 1
    powers = GROWTH ** np.minimum(np.arange(nodes + 2), 400)
    tags = np.empty(nodes, np.int64)  # a set of swept nodes is known by the sum of its tags
    tag = 1
    for node in range(nodes):
        tag = (tag ^ (tag >> 29)) * 6364136223846793005 + 1442695040888963407
        tags[node] = tag
    rows = np.empty((beam, nodes), np.int32)
    fronts = np.empty((beam, nodes + 1), np.int32)
    widths = np.zeros(beam, np.int64)
    costs = np.zeros(beam)
    sums = np.zeros(beam, np.int64)
    came_from = np.zeros((nodes, beam), np.int32)
    taken = np.zeros((nodes, beam), np.int32)
    live = np.zeros(beam, np.bool_)
    for row in range(len(first_nodes)):
        for node in range(nodes):
            rows[row, node] = starts[node + 1] - starts[node]
        node = taken[0, row] = first_nodes[row]
        widths[row] = _enter(starts, items, rows[row], fronts[row], 0, node)
        sums[row], live[row] = tags[node], True

    moves = np.empty((beam * min(nodes, 64) + nodes, 3), np.int32)  # row, node, width after it
    scores = np.empty(len(moves))
    listed = np.full(nodes, -1, np.int64)
    for step in range(1, nodes):
        count = 0
        for row in range(beam):
            if not live[row] or count + nodes > len(moves):
                continue
            begin, free, fringe = count, -1, 0
            for at in range(widths[row]):
                inner = fronts[row, at]
                fringe += rows[row, inner] - _SWEPT
                for arc in range(starts[inner], starts[inner + 1]):
                    node = items[arc]
                    if rows[row, node] >= _SWEPT or listed[node] == step * beam + row:
                        continue
                    listed[node] = step * beam + row
                    width = widths[row] + (rows[row, node] > 0)
                    for back in range(starts[node], starts[node + 1]):
                        width -= rows[row, items[back]] == _SWEPT + 1
                    moves[count, 0], moves[count, 1], moves[count, 2] = row, node, width
                    if width < widths[row] or rows[row, node] == 0:
                        free = count
                    count += 1
            if free >= 0:  # a move that narrows the frontier is never worth putting off
                for column in range(3):
                    moves[begin, column] = moves[free, column]
                count = begin + 1
            elif count == begin:  # one island is done
                moves[count, 0], moves[count, 1], moves[count, 2] = row, np.argmin(rows[row]), 1
                count += 1
            for move in range(begin, count):
                node = moves[move, 1]
                edges_out = fringe + 2 * rows[row, node] - (starts[node + 1] - starts[node])
                scores[move] = costs[row] + powers[moves[move, 2]] * (2.0 + 0.3 * edges_out)

        chosen = _best_distinct(scores[:count], moves, sums, tags, beam)
        # A row's first move is made in place; its others take rows that no move continues.
        live[:] = False
        homes = np.full(len(chosen), -1, np.int64)
        for at in range(len(chosen)):
            row = moves[chosen[at], 0]
            if not live[row]:
                live[row], homes[at] = True, row
        spare = 0
        for at in range(len(chosen)):
            if homes[at] < 0:
                while live[spare]:
                    spare += 1
                row = moves[chosen[at], 0]
                for node in range(nodes):
                    rows[spare, node] = rows[row, node]
                for place in range(widths[row]):
                    fronts[spare, place] = fronts[row, place]
                widths[spare], costs[spare], sums[spare] = widths[row], costs[row], sums[row]
                live[spare], homes[at] = True, spare
        for at in range(len(chosen)):
            row, node = homes[at], moves[chosen[at], 1]
            came_from[step, row], taken[step, row] = moves[chosen[at], 0], node
            widths[row] = _enter(starts, items, rows[row], fronts[row], widths[row], node)
            costs[row] += powers[widths[row]]
            sums[row] += tags[node]

    row = int(np.argmax(live))  # every order ends in the same set, so one is left
    cost = costs[row]
    order = np.empty(nodes, np.int32)
    for step in range(nodes - 1, -1, -1):
        order[step] = taken[step, row]
        row = came_from[step, row]
    return order, cost
