"""Does a problem work in one given state, and by which variables?"""

from __future__ import annotations

import numpy as np

from netsla.reliability.solver.compiled import Flags, Ints, kernel, ragged
from netsla.reliability.solver.problem import Problem

Graph = tuple[Ints, Ints, Ints, Ints, Ints]
"""Links at each node (starts, items), variables of each link (starts, items), and for each link
its two ends and two hosts (−1 if it has none)."""


class Oracle:
    """The structure function of a problem, by graph search."""

    def __init__(self, problem: Problem) -> None:
        at_node: list[list[int]] = [[] for _ in problem.nodes]
        for index, link in enumerate(problem.links):
            at_node[link.a].append(index)
            at_node[link.b].append(index)
        nodes = problem.nodes
        guards = [(*guard, *nodes[a], *nodes[b]) for a, b, guard, _ in problem.links]
        ends = [(a, b, *(hosts or (-1, -1))) for a, b, _, hosts in problem.links]
        self.graph: Graph = (*ragged(at_node), *ragged(guards), np.array(ends, np.int32))
        self.terminals = np.array(problem.terminals, np.int32)

    def works(self, down: Flags) -> Flags:
        """For each row of `down`, which has a column for each variable: does the problem work?"""
        return _works(self.graph, self.terminals, np.ascontiguousarray(down))

    def witness(self, down: Flags) -> list[int] | None:
        """A few working variables that suffice by themselves, or None if the problem fails."""
        works, needed = find_witness(self.graph, self.terminals, down)
        return np.flatnonzero(needed).tolist() if works else None


@kernel
def _spread(graph: Graph, down: Flags, root: int, tree: Ints, way_in: Ints, queue: Ints) -> None:
    """Breadth first: give each node that `root` reaches that root, and the link that led to it."""
    link_starts, links, guard_starts, guards, ends = graph
    tree[root], queue[0] = root, root
    done, found = 0, 1
    while done < found:
        node = queue[done]
        done += 1
        for at in range(link_starts[node], link_starts[node + 1]):
            link = links[at]
            other = ends[link, 0] + ends[link, 1] - node
            usable = tree[other] < 0
            if usable and ends[link, 2] >= 0:
                usable = tree[ends[link, 2]] == tree[ends[link, 3]]
            if usable:
                for place in range(guard_starts[link], guard_starts[link + 1]):
                    usable &= not down[guards[place]]
            if usable:
                tree[other], way_in[other], queue[found] = root, link, other
                found += 1


@kernel
def are_joined(graph: Graph, terminals: Ints, down: Flags, scratch: Ints) -> bool:
    tree, way_in, queue = scratch[0], scratch[1], scratch[2]
    tree[:] = -1
    ends = graph[4]
    for link in range(len(ends)):
        if ends[link, 2] >= 0 and tree[ends[link, 2]] < 0:
            _spread(graph, down, ends[link, 2], tree, way_in, queue)
    _spread(graph, down, terminals[0], tree, way_in, queue)
    joined = True
    for terminal in terminals:
        joined &= tree[terminal] >= 0
    return joined


@kernel
def _works(graph: Graph, terminals: Ints, down: Flags) -> Flags:
    scratch = np.empty((3, len(graph[0]) - 1), np.int32)
    works = np.empty(len(down), np.bool_)
    for row in range(len(down)):
        works[row] = are_joined(graph, terminals, down[row], scratch)
    return works


@kernel
def find_witness(graph: Graph, terminals: Ints, down: Flags) -> tuple[bool, Flags]:
    _, _, guard_starts, guards, ends = graph
    scratch = np.empty((3, len(graph[0]) - 1), np.int32)
    needed = np.zeros(len(down), np.bool_)
    if not are_joined(graph, terminals, down, scratch):
        return False, needed
    tree, way_in = scratch[0], scratch[1]
    to_climb = list(terminals)
    while to_climb:
        node = to_climb.pop()
        if tree[node] != node:
            link, tree[node] = way_in[node], node  # now it counts as a root, and is climbed once
            for place in range(guard_starts[link], guard_starts[link + 1]):
                needed[guards[place]] = True
            to_climb.append(np.int32(ends[link, 0] + ends[link, 1] - node))
            if ends[link, 2] >= 0:
                to_climb.append(ends[link, 2])
                to_climb.append(ends[link, 3])
    return True, needed
