"""Reading a network into a validated study, beside networkx and PyYAML, which only parse it."""

import json
import random
import tempfile
from pathlib import Path

import networkx as nx
import yaml
from measuring import best_of, print_table

from netsla.topology import load
from netsla.topology.conversion import convert


def mesh(links):
    """A ring with chords. Nearly every link has its own length, so little is parsed only once."""
    rng, nodes = random.Random(1), links // 2
    graph = nx.Graph()
    for node in range(nodes):
        graph.add_node(f"n{node}", kind="dwdm", mtbf="58y", age=f"{rng.randrange(120)}mo")
    pairs = ((node, (node + step) % nodes) for step in (1, 7) for node in range(nodes))
    for a, b in pairs:
        length = round(rng.uniform(5, 400), 3)
        graph.add_edge(f"n{a}", f"n{b}", kind="fibre", length=length, mttr=f"{rng.randint(4, 12)}h")
    return graph


def read_node_link(path):
    return nx.node_link_graph(json.loads(path.read_bytes()), edges="edges")


def write_node_link(graph, path):
    path.write_text(json.dumps(nx.node_link_data(graph, edges="edges")))


def read_yaml(path):
    return yaml.load(path.read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))


def write_yaml(graph, path):
    convert(load(graph), path)


CASES = [
    *(("graphml", n, nx.write_graphml, nx.read_graphml) for n in (10_000, 100_000, 300_000)),
    ("gml", 100_000, nx.write_gml, nx.read_gml),
    ("json", 100_000, write_node_link, read_node_link),
    ("yaml", 100_000, write_yaml, read_yaml),
]
PEERS = {
    "graphml": "networkx.read_graphml",
    "gml": "networkx.read_gml",
    "json": "networkx.node_link_graph",
    "yaml": "PyYAML, C loader",
}


def row(folder, suffix, links, write, peer):
    path = Path(folder, f"mesh.{suffix}")
    write(mesh(links), path)
    repeats = 3 if suffix == "graphml" and links <= 100_000 else 1
    ours, read = best_of(repeats, lambda: len(load(path).links))
    assert read == links
    theirs, _ = best_of(repeats, lambda: bool(peer(path)))
    times = f"{ours:.2f} s", f"{1e6 * ours / links:.0f} µs", PEERS[suffix], f"{theirs:.2f} s"
    return suffix, f"{links:,}", *times


def main():
    with tempfile.TemporaryDirectory() as folder:
        headers = "format", "links", "netsla", "a link", "peer", "its time"
        print_table(headers, (row(folder, *case) for case in CASES))


if __name__ == "__main__":
    main()
