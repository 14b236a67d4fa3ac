import pytest

import critedge
from critedge.cli import main
from critedge.io.dataset import read_dataset
from critedge.io.document import ReadOptions


@pytest.fixture
def read(tmp_path):
    """Saves some content, if any, and gives its links. It keeps the notes as `read.notices`."""

    def read(content, name="net.csv", **options):
        path = tmp_path / name
        if content is not None:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        dataset = read_dataset(path, ReadOptions(**options))
        host, read.notices = dataset.host(), dataset.document.remarks + dataset.document.notices
        ends = zip(host.tails, host.heads, host.weights, strict=True)
        return [(host.nodes[tail], host.nodes[head], weight) for tail, head, weight in ends]

    return read


@pytest.fixture
def load(tmp_path):
    """Saves some text, and loads it as a graph."""

    def load(text, name="model", encoding="utf-8", **options):
        (tmp_path / name).write_text(text, encoding)
        return critedge.load(tmp_path / name, **options)

    return load


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs the command in an empty folder, and gives its status, output and notes."""
    monkeypatch.chdir(tmp_path)

    def command(*arguments):
        return main(list(map(str, arguments))), *capsys.readouterr()

    return command
