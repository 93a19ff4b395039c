"""Tells a file's format from its content and its name, and reads it."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from netsla.topology.findings import Findings
from netsla.topology.formats.records import Network
from netsla.topology.formats.text import decode, marked_encoding, refusal, unpack
from netsla.topology.mapping import Renames


def read_file(
    path: Path, stored: bytes, renames: Renames, findings: Findings
) -> Network | Mapping[str, Any]:
    """A network's records, or a study's plain data."""
    file = str(path)
    data = unpack(stored, file)
    head = data[:4096].decode(marked_encoding(data) or "latin-1", "ignore").lstrip("\ufeff \t\r\n")
    if head.startswith("<"):
        from netsla.topology.formats.graphml import read_graphml

        return read_graphml(data, file, findings)
    from netsla.topology.formats.yaml_tree import parse_yaml

    study = parse_yaml(decode(data, file, findings), file, findings)
    if study is None:
        raise refusal(file, "it is empty.")
    if not isinstance(study, Mapping):
        raise refusal(file, "it is neither a network nor a study. `netsla example` writes one.")
    return study
