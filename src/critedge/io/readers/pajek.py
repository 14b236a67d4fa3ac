"""Pajek's ``.net`` files."""

from critedge.core.errors import InputError
from critedge.io.document import Document, ReadOptions, check_count, check_size
from critedge.io.numerals import is_number, parse_number
from critedge.io.readers.rows import split_words

_EDGE_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
# A project holds these beside its network, each with a list of vertices of its own.
_OTHER_OBJECTS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")


def read_pajek(text: str, options: ReadOptions) -> Document:
    document, section, matrix_row, first_mode = Document(), "", 0, 0
    for number, line in enumerate(text.split("\n"), 1):
        words = split_words(line)
        if not words or words[0].startswith(("%", "#")):
            continue
        if section in _OTHER_OBJECTS and words[0].lower() != "*network":
            continue
        try:
            if words[0].startswith("*"):
                section, matrix_row = _open_section(document, words), 0
                if section == "*vertices" and words[2:] and words[2].isdecimal():
                    first_mode = int(words[2])
            elif section == "*vertices":
                _describe_vertex(document, words)
            elif section == "*matrix":
                _add_matrix_row(document, words, matrix_row := matrix_row + 1, first_mode)
            else:
                _add_edges(document, section, words)
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
    if matrix_row:
        check_count(first_mode or len(document.nodes), matrix_row, "rows")
    return document


def _open_section(document: Document, words: list[str]) -> str:
    section = words[0].lower()
    if section == "*vertices" and document.nodes:
        raise InputError("a second network begins; save each in a file of its own")
    if section == "*vertices" and words[1:] and words[1].isdecimal():
        check_size(count := int(words[1]), 0)
        document.number_nodes(count)
        document.node_columns = {name: [None] * count for name in ("label", "x", "y")}
    elif section not in (*_EDGE_SECTIONS, *_OTHER_OBJECTS, "*network"):
        raise InputError(
            f"{' '.join(words)[:40]!r} is not understood; the file should have one '*Vertices N', "
            "then *Edges, *Arcs, their lists or a *Matrix"
        )
    return section


def _add_matrix_row(document: Document, words: list[str], row: int, first_mode: int) -> None:
    """In a two-mode network, the columns are the vertices of the second mode."""
    check_count(len(document.nodes) - first_mode, len(words), "columns")
    for column, word in enumerate(words, first_mode + 1):
        if parse_number(word, ".") != 0:
            document.add_edge(str(row), str(column), True, {"weight": word})


def _describe_vertex(document: Document, words: list[str]) -> None:
    if (position := document.nodes.get(words[0].lstrip("0"))) is None:
        raise InputError(f"vertex {words[0]!r} is not from 1 to {len(document.nodes)}; mend it")
    for column, value in zip(document.node_columns.values(), words[1:], strict=False):
        column[position] = value


def _add_edges(document: Document, section: str, words: list[str]) -> None:
    directed = not section.startswith("*edges")
    if section.endswith("list"):
        for head in words[1:]:  # a minus sign is no part of a vertex's number
            document.add_edge(words[0].lstrip("-0"), head.lstrip("-0"), directed, {})
    elif section in _EDGE_SECTIONS and len(words) > 1:
        # Drawing options come in pairs, so a word left over is meant as the weight.
        has_weight = len(words) > 2 and (is_number(words[2]) or len(words) % 2)
        values = {"weight": words[2]} if has_weight else {}
        document.add_edge(words[0].lstrip("0"), words[1].lstrip("0"), directed, values)
    else:
        raise InputError("expected two vertex numbers under *Edges or *Arcs; mend or remove it")
