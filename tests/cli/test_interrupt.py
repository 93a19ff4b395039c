"""In a terminal a long run shows a progress bar, and Ctrl-C ends it cleanly."""

import os
import re
import signal
import sys
from contextlib import suppress

import networkx as nx
import pytest

pty = pytest.importorskip("pty")


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize("jobs", ["1", "2"])
def test_ctrl_c(tmp_path, jobs):
    path = tmp_path / "grid.graphml"
    nx.write_graphml(nx.convert_node_labels_to_integers(nx.grid_2d_graph(5, 20)), path)
    arguments = ["analyse", path, "--all-pairs", "--jobs", jobs, "-o", tmp_path / "pairs.csv"]
    child, terminal = pty.fork()
    if not child:
        # A test run in the background inherits an ignored SIGINT, which a terminal would not have.
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
        environment = {**os.environ, "TERM": "xterm", "COLUMNS": "80"}
        os.execve(sys.executable, [sys.executable, "-m", "netsla", *arguments], environment)
    shown = b""
    while not re.search(rb"\d\d/4950", shown):
        shown += os.read(terminal, 4096)
    os.write(terminal, b"\x03")
    with suppress(OSError):  # which comes once the command and all its workers are gone
        while more := os.read(terminal, 4096):
            shown += more
    os.close(terminal)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 130
    assert shown.endswith(b"Stopped.\r\n")
    assert b"Traceback" not in shown
    assert list(tmp_path.iterdir()) == [path]
