import networkx as nx
import pytest
import yaml
from inputs import edge, graphml, node, pair

from netsla import fixtures
from netsla.topology import load


@pytest.mark.parametrize("name", ["out.graphml", "out.yaml", "out.graphml.gz"])
def test_the_result_gives_the_same_figures_and_options(netsla_cli, netsla_json, tmp_path, name):
    source, target = fixtures.path("reference"), tmp_path / name
    netsla_cli("convert", source, "-o", target)
    assert netsla_json("analyse", target)["services"] == netsla_json("analyse", source)["services"]
    source = fixtures.path("national")
    netsla_cli("convert", source, "-o", target)
    options = [
        {name: (o.price, o.requires, o.changes) for name, o in load(path).options.items()}
        for path in (source, target)
    ]
    assert options[0] == options[1]


def test_unknown_attributes_survive_and_networkx_reads_them(netsla_cli, write_study, tmp_path):
    nodes = node("NO", Owner="a &amp; b", Ports=8, lat=59.9, lon=10, host="10.0.0.1") + node("010")
    body = nodes + edge("NO", "010", "e1", name="x") + edge("NO", "010", Speed=2.5)
    source = write_study(graphml(body, "Owner Ports lat lon host name Speed"), "in.graphml")
    netsla_cli("convert", source, "-o", tmp_path / "a.yaml", "--map", "host=")
    written = yaml.safe_load((tmp_path / "a.yaml").read_text())
    assert (written["netsla_format"], list(written["nodes"])) == (1, ["NO", "010"])
    netsla_cli("convert", tmp_path / "a.yaml", "-o", tmp_path / "b.graphml")
    graph = nx.read_graphml(tmp_path / "b.graphml")
    assert graph.nodes["NO"] == {
        "latitude": 59.9, "longitude": 10, "Owner": "a & b", "Ports": 8, "extra_host": "10.0.0.1"
    }  # fmt: skip
    assert dict(graph["NO"]["010"]) == {"e1": {"name": "x"}, "NO-010": {"Speed": 2.5}}
    assert graph.graph["netsla_format"] == 1


def test_options_and_settings_are_worked_in(netsla_cli, write_study, tmp_path):
    options = {
        "a": {"remove": ["duct"], "excludes": ["b"]},
        "b": {},
        "c": {"requires": ["b"]},
        "d": {"requires": ["a"], "price": 2.5},
    }
    study = pair(link={"risks": ["duct"]}, risks={"duct": {"mtbf": "1y"}}, options=options)
    target = tmp_path / "out.yaml"
    netsla_cli("convert", write_study(study), "-o", target, "--with", "a", "--set", "fibre.mttr=9h")
    result = load(target)
    assert (result.links["x"].risks, result.links["x"].law.mttr_hours) == ((), 9)
    assert [(o.name, o.price, o.requires) for o in result.options.values()] == [("d", 2.5, ())]
    assert "mtbf 58y" in result.nodes["A"].assumptions


def test_it_never_overwrites_an_input(netsla_cli, write_study, tmp_path):
    network = write_study(graphml(node("A")), "net.graphml")
    study, before = write_study("network: net.graphml"), network.read_text()
    (tmp_path / "alias.yaml").symlink_to(study)
    for target in (study, network, tmp_path / "alias.yaml"):
        assert "is the input" in netsla_cli("convert", study, "-o", target, status=2).stderr
    assert network.read_text() == before


@pytest.mark.parametrize(
    ("study", "name", "message"),
    [
        (pair(), "out.txt", "end the name with"),
        (pair({"label": "a\x07b"}), "out.graphml", "control character"),
        (pair({"equipment": "-"}, equipment={"-": {"mtbf": "1y"}}), "out.graphml", "the same: A"),
    ],
)
def test_what_cannot_be_written_leaves_no_file(netsla_cli, write_study, study, name, message):
    source = write_study(study)
    assert message in netsla_cli("convert", source, "-o", source.with_name(name), status=2).stderr
    assert list(source.parent.iterdir()) == [source]
