"""Split the text of a table into rows, whatever parts its fields."""

import ast
import csv
import re
from collections.abc import Iterator
from itertools import chain, islice

from critedge.core.errors import InputError
from critedge.io.numerals import is_number
from critedge.io.readers.grid import COMMENT_MARKS, Grid

#: Stands for runs of spaces and tabs.
BLANKS = " "
# In order of preference: a comma may be a decimal mark, or part of a name.
_DELIMITERS = ("\t", ";", "|", ",")
_SAMPLE_LINES = 200
# A delimiter must split this share of the lines; a title or a stray line may differ.
_AGREEMENT = 0.6
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[^\w\n]*\n', re.IGNORECASE)
# A table that was copied from a chat or a wiki may still have Markdown's fence around it.
_FENCED = re.compile(r"(\s*```\w*\n)(.*\n)```\s*", re.DOTALL)
_TRAILING_COMMENT = re.compile(r"(?<=\S)\s+#(\s.*)?$")
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_DECIMAL_COMMA_LINE = re.compile(r"\s*[^\s,]+\s+[^\s,]+\s+[-+]?\d+(,\d+)?\s*")
_WITH_DICTIONARY = re.compile(r"\s*(\S+)\s+(\S+)\s+(\{.*\})\s*")
_NUMPY_SCALAR = re.compile(
    r"\b(?:np|numpy)\.(?:u?int|float|str_|bool_?)\d*\(([^()]*)\)|\bnp\.(True|False)_"
)
_MOST_FIELD_CHARACTERS = 1 << 24
# Text is split in blocks, so that its rows are never all in memory as lists.
_BLOCK_CHARACTERS, _BLOCK_ROWS = 1 << 14, 500
_LINE = re.compile(r".*\n|.+")

#: Rows, and the line on which each begins.
_Block = tuple[list[list[str]], range | list[int]]


def split_words(line: str) -> list[str]:
    """Words parted by blanks, where double quotes hold a word together."""
    return [quoted or bare for quoted, bare in _WORD.findall(line)] if '"' in line else line.split()


def split_rows(text: str) -> Grid:
    if fenced := _FENCED.fullmatch(text):
        text = "\n" * fenced[1].count("\n") + fenced[2]
    if hint := _EXCEL_HINT.match(text):
        return Grid.of(_delimited("\n" + text[hint.end() :], hint[1], '"'), hint[1])
    lines = (line for block in _blocks(text) for line in block if line.strip())
    data = (line.rstrip("\n") for line in lines if not line.lstrip().startswith(COMMENT_MARKS))
    sample = list(islice(data, _SAMPLE_LINES))
    if sample and all(_WITH_DICTIONARY.fullmatch(line) for line in sample):
        return Grid.of([_dictionary_rows(text)], BLANKS)
    if (delimiter := _find_delimiter(sample)) == BLANKS:
        return Grid.of(_blank_parted(text), BLANKS)
    return Grid.of(_delimited(text, delimiter, _find_quote(sample, delimiter)), delimiter)


def _blocks(text: str) -> Iterator[list[str]]:
    """Lines with their ends. Only a newline ends one, unlike in `str.splitlines`."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _BLOCK_CHARACTERS) + 1 or len(text)
        yield _LINE.findall(text, start, end)
        start = end


def _find_quote(sample: list[str], delimiter: str) -> str:
    """A single quote counts only if it encloses every field that it begins."""
    mark, lines = re.escape(delimiter), "\n".join(sample)
    rest, count = re.subn(rf"(?m)(^|(?<={mark})) *'([^'\n]|'')*' *(?={mark}|$)", "", lines)
    return "'" if count and not re.search(rf"""(?m)(^|{mark}) *['"]""", rest) else '"'


def _find_delimiter(sample: list[str]) -> str:
    if sample and all(map(_DECIMAL_COMMA_LINE.fullmatch, sample)):
        return "\t" if all(line.count("\t") == 2 for line in sample) else BLANKS
    unquoted = [re.sub('"[^"]*"', "_", line) for line in sample]
    holding = {mark: sum(mark in line for line in unquoted) for mark in _DELIMITERS}
    needed = _AGREEMENT * max(len(sample) - 1, 1)
    delimiter = next((mark for mark in _DELIMITERS if holding[mark] >= needed), BLANKS)
    if delimiter in ";|" and _is_inside_cells(delimiter, unquoted):
        return ","
    # Tabs mixed with spaces, or doubled to line columns up, are just blanks.
    is_ragged = len({line.count("\t") for line in unquoted}) > 1
    if delimiter == "\t" and is_ragged and len({len(line.split()) for line in unquoted}) == 1:
        return BLANKS
    return delimiter


def _is_inside_cells(mark: str, lines: list[str]) -> bool:
    """Whether commas part every line alike, where this mark does not, or only lists things."""
    if len({line.count(",") for line in lines}) > 1 or "," not in lines[0]:
        return False
    firsts = [line.partition(mark)[0] for line in lines]
    is_uneven = len({line.count(mark) for line in lines}) > 1
    return is_uneven or all(first.count(",") > 1 and ", " not in first for first in firsts)


def _blank_parted(text: str) -> Iterator[_Block]:
    first = 1
    for lines in _blocks(text):
        if '"' in (joined := "".join(lines)) or "#" in joined:
            rows = [split_words(_TRAILING_COMMENT.sub("", line.rstrip("\n"))) for line in lines]
        else:
            rows = list(map(str.split, lines))
        yield rows, range(first, first := first + len(lines))


def _delimited(text: str, delimiter: str, quote: str) -> Iterator[_Block]:
    csv.field_size_limit(_MOST_FIELD_CHARACTERS)
    if f"{quote} " in text:  # blanks after a closing quote are harmless, but strictly wrong
        text = re.sub(rf"{quote} +(?={re.escape(delimiter)}|$)", quote, text, flags=re.MULTILINE)
    lines = chain.from_iterable(_blocks(text))
    reader = csv.reader(
        lines, delimiter=delimiter, quotechar=quote, skipinitialspace=True, strict=True
    )
    rows, starts = [], [1]
    try:
        for fields in reader:
            if delimiter == "\t" and len(fields) == 1 and all(map(is_number, fields[0].split())):
                fields = fields[0].split()  # a line typed with spaces amid tabs
            rows.append(fields)
            starts.append(reader.line_num + 1)
            if len(rows) == _BLOCK_ROWS:
                yield rows, starts[:-1]
                rows, starts = [], starts[-1:]
    except csv.Error as error:
        raise InputError(
            f"line {starts[-1]} has a stray or unclosed quote ({error}); mend it"
        ) from None
    yield rows, starts[:-1]


def _dictionary_rows(text: str) -> _Block:
    """Lines such as ``a b {'weight': 2}``, which networkx writes, as a table with a header."""
    edges = []
    for number, line in enumerate(text.split("\n"), 1):
        if not line.strip() or line.lstrip().startswith(COMMENT_MARKS):
            continue
        try:
            tail, head, data = line.split(maxsplit=2)
            plain = _NUMPY_SCALAR.sub(r"\1\2", data.strip())
            edges.append((number, tail, head, dict(ast.literal_eval(plain))))
        except (ValueError, TypeError, SyntaxError, RecursionError, MemoryError):
            raise InputError(
                f"line {number} should be two nodes and a dictionary of plain values; mend it"
            ) from None
    names = list(dict.fromkeys(name for *_, data in edges for name in data))
    rows = [[*ends, *(str(data.get(name, "")) for name in names)] for _, *ends, data in edges]
    return [["source", "target", *map(str, names)], *rows], [0, *(edge[0] for edge in edges)]
