"""What the benchmarks share: networks, clocks, memory and tables."""

import os
import subprocess
import sys
import time
from pathlib import Path

import networkx as nx
import topohub

NETSLA = [sys.executable, "-m", "netsla"]


def network(name):
    """A network of topohub, or of the Topology Zoo if ZOO names its folder; else None."""
    if "/" in name:
        source = nx.node_link_graph(topohub.get(name), edges="edges")
    elif (path := Path(os.environ.get("ZOO", "."), f"{name}.graphml")).exists():
        source = nx.read_graphml(path)
    else:
        return None
    graph = nx.Graph()
    graph.add_nodes_from(source)
    graph.add_edges_from(source.edges())
    return nx.convert_node_labels_to_integers(graph)


def far_pair(graph):
    """Two nodes that are the most hops apart."""
    eccentricity = nx.eccentricity(graph)
    source = max(eccentricity, key=eccentricity.get)
    hops = nx.shortest_path_length(graph, source)
    return source, max(hops, key=hops.get)


def best_of(repeats, work):
    """The shortest time of some runs in seconds, and the last result."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - began)
    return min(times), result


# A child's peak memory starts at its parent's, so a small process in between does the measuring.
_MEASURE = """
import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[2:], check=True, timeout=float(sys.argv[1]))
seconds = time.perf_counter() - began
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(f"\\n{seconds} {peak / (2**20 if sys.platform == 'darwin' else 2**10)}")
"""


def whole_command(arguments, timeout=3600):
    """Seconds, peak memory in MB and standard output of a command; None if it timed out."""
    command = [sys.executable, "-c", _MEASURE, str(timeout), *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if "TimeoutExpired" in done.stderr:
        return None
    if done.returncode:
        raise RuntimeError(done.stderr)
    output, _, figures = done.stdout.rstrip().rpartition("\n")
    return *map(float, figures.split()), output


def print_table(headers, rows):
    """A Markdown table, each row as soon as it is known."""
    print(f"| {' | '.join(headers)} |\n|{'---|' * len(headers)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()
