"""The reducer: a graph and its terminals become series and parallel blocks, and what is left."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

import networkx as nx

from netsla.reliability.blocks import BROKEN, WORKING, Block, BlockOf, Mesh, Shape, parallel, series

# A ladder nests one level for each rung. Past this depth it stays a mesh, which the solver sweeps
# in linear time, and so every walk over a diagram may recurse.
MAX_NESTING = 24


class Edge(NamedTuple):
    """A link between two nodes."""

    a: str
    b: str
    name: str


class Piece(NamedTuple):
    """A biconnected piece of a network, and the nodes through which a service uses it."""

    edges: list[Edge]
    gates: list[str]


class Network:
    """A graph with its block-cut tree, which is found once and serves every set of terminals."""

    def __init__(self, nodes: Iterable[str], edges: Sequence[Edge]) -> None:
        graph: nx.Graph[str] = nx.Graph()
        graph.add_nodes_from(nodes)
        graph.add_edges_from((a, b) for a, b, _ in edges)
        self._pieces_at: dict[str, list[int]] = {node: [] for node in graph}
        self._nodes: list[list[str]] = []
        piece_of: dict[tuple[str, str], int] = {}
        for index, pairs in enumerate(nx.biconnected_component_edges(graph)):
            piece_of.update(dict.fromkeys(pairs, index))
            self._nodes.append(list(dict.fromkeys(node for pair in pairs for node in pair)))
            for node in self._nodes[-1]:
                self._pieces_at[node].append(index)
        self._edges: list[list[Edge]] = [[] for _ in self._nodes]
        for edge in edges:
            pair = (edge.a, edge.b) if (edge.a, edge.b) in piece_of else (edge.b, edge.a)
            self._edges[piece_of[pair]].append(edge)

    def pieces(self, terminals: Sequence[str]) -> list[Piece] | None:
        """The pieces that lie between the terminals, in order, or None if no path joins them."""
        if any(terminal not in self._pieces_at for terminal in terminals):
            return None
        came_by = self._search(terminals[0])
        if any(terminal not in came_by for terminal in terminals):
            return None
        gates: dict[int, list[str]] = {}
        reached = {terminals[0]}
        for node in terminals[1:]:
            steps = []
            while node not in reached:
                reached.add(node)
                piece, entry = came_by[node]
                steps.append((piece, entry, node))
                node = entry
            for piece, entry, way_out in reversed(steps):
                gates.setdefault(piece, [entry]).append(way_out)
        return [Piece(self._edges[piece], nodes) for piece, nodes in gates.items()]

    def _search(self, root: str) -> dict[str, tuple[int, str]]:
        """For each node, the piece and that piece's entry on the way from the root."""
        came_by = {root: (-1, root)}
        queue = [root]
        for entry in queue:
            for piece in self._pieces_at[entry]:
                if piece != came_by[entry][0]:
                    inside = [node for node in self._nodes[piece] if node != entry]
                    came_by.update(dict.fromkeys(inside, (piece, entry)))
                    queue += inside
        return came_by

    def reduce(self, terminals: Sequence[str], block_of: BlockOf) -> Block:
        """The block that works while all the terminals are joined."""
        pieces = self.pieces(terminals)
        if pieces is None:
            return BROKEN
        run = [block_of(terminals[0])]
        for edges, gates in pieces:
            run.append(_reduce_piece(edges, gates, block_of))
            run += map(block_of, gates[1:])
        return series(run)


def layered_meshes(
    edges: Iterable[Edge], pairs: Collection[tuple[str, str]], block_of: BlockOf
) -> dict[tuple[str, str], Block]:
    """For each pair of nodes a mesh that joins them, all over one reduced copy of the graph."""
    kept = {node for pair in pairs for node in pair}
    neighbours = _merge_runs(edges, kept)
    blocks, shape, index = _lay_out(neighbours, (), block_of)
    return {
        (a, b): Mesh(blocks, shape=shape, terminals=(index[a], index[b]), layered=True)
        for a, b in pairs
    }


class _Span:
    """What joins two nodes: a link, two spans in parallel, or two in series through `middle`."""

    __slots__ = ("depth", "halves", "kind", "name", "start")

    def __init__(self, kind: str, name: str, start: str, *halves: _Span) -> None:
        self.kind = kind
        self.name = name  # of the link, or of the node in the middle
        self.start = start  # the node at the outer end of the first half
        self.halves = halves
        self.depth: int = 0
        for half in halves:
            self.depth = max(self.depth, half.depth + (half.kind != kind))

    def block(self, start: str, block_of: BlockOf) -> Block:
        """The span as a block, read from one of its ends."""
        if not self.halves:
            return block_of(self.name)
        run = []
        stack: list[tuple[_Span | None, str]] = [(self, start)]
        while stack:
            span, node = stack.pop()
            if span is None:
                run.append(block_of(node))
            elif span.kind != self.kind:
                run.append(span.block(node, block_of))
            elif span.kind == "parallel":
                stack += [(span.halves[1], node), (span.halves[0], node)]
            else:
                near, far = span.halves if node == span.start else reversed(span.halves)
                stack += [(far, span.name), (None, span.name), (near, node)]
        return series(run) if self.kind == "series" else parallel(run)


_Neighbours = dict[str, dict[str, _Span]]


def _reduce_piece(edges: list[Edge], gates: list[str], block_of: BlockOf) -> Block:
    neighbours = _merge_runs(edges, gates)
    if len(neighbours) == 2:
        return neighbours[gates[0]][gates[1]].block(gates[0], block_of)
    blocks, shape, index = _lay_out(neighbours, gates, block_of)
    return Mesh(blocks, shape=shape, terminals=tuple(index[gate] for gate in gates))


def _merge_runs(edges: Iterable[Edge], kept: Collection[str]) -> _Neighbours:
    """Merge parallel spans, and spans that meet at a node of degree two, until none is left."""
    neighbours: _Neighbours = {}

    def join(a: str, b: str, span: _Span) -> None:
        if beside := neighbours.setdefault(a, {}).get(b):
            span = _Span("parallel", "", a, beside, span)
        neighbours[a][b] = neighbours.setdefault(b, {})[a] = span

    for a, b, name in edges:
        join(a, b, _Span("link", name, a))
    kept = set(kept)
    queue = list(neighbours)
    for node in queue:
        if node in kept or len(neighbours.get(node, ())) != 2:
            continue
        (a, first), (b, second) = neighbours[node].items()
        span = _Span("series", node, a, first, second)
        if span.depth <= MAX_NESTING:
            del neighbours[node], neighbours[a][node], neighbours[b][node]
            join(a, b, span)
            queue += (a, b)
    return neighbours


def _lay_out(
    neighbours: _Neighbours, outside: Collection[str], block_of: BlockOf
) -> tuple[tuple[Block, ...], Shape, dict[str, int]]:
    """Number a graph's nodes and edges. The blocks of nodes `outside` are counted elsewhere."""
    index = {node: number for number, node in enumerate(neighbours)}
    outside = set(outside)
    blocks = [WORKING if node in outside else block_of(node) for node in neighbours]
    edges = []
    for a, spans in neighbours.items():
        for b, span in spans.items():
            if index[a] < index[b]:
                edges.append((index[a], index[b]))
                blocks.append(span.block(a, block_of))
    return tuple(blocks), Shape(len(index), tuple(edges)), index
