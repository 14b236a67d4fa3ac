"""Which two columns hold the ends of the links: by their names, or else by what is in them."""

import itertools
import re
from collections.abc import Iterable, Sequence

import numpy as np

from critedge._present.attributes import is_id_name, plain_name
from critedge.core.errors import InputError
from critedge.core.structures.arrays import pair_keys
from critedge.core.structures.graph import connect
from critedge.io.document import ReadOptions
from critedge.io.numerals import is_number
from critedge.io.readers.grid import BLANK, Grid

_SIDES = ("source target", "from to", "src dst", "src dest", "start end", "origin destination")
_MORE_SIDES = ("source destination", "source dest", "init term", "upstream downstream", "us ds")
_DEVICE_SIDES = ("local remote", "local peer", "a z", "a b", "1 2")
_DEVICES = ("device", "host", "hostname", "router", "switch", "node", "site")
_JOINTS = ("junction", "bus", "manhole", "mh", "structure", "pole", "vertex")
_KEYS = ("", "id", "no", "nr", "number", "code", "name")
_NEIGHBOURS = ("neighbor", "neighbour", "peer", "peer{}", "remote{}", "neighbor{}", "neighbour{}")
# A column with one of these words says something of an end, and does not name it.
_PORT_WORDS, _TYPE_WORDS = {"port", "interface", "intf", "if"}, {"type", "kind", "class"}
_FORMS = ("{}", "{}id", "{}node", "{}nodeid", "{}bus", "node{}")


def _spelt(sides: Iterable[str], forms: Iterable[str] = _FORMS) -> list[tuple[str, str]]:
    pairs = itertools.product(map(str.split, sides), forms)
    return [(form.format(one), form.format(other)) for (one, other), form in pairs]


_END_NAMES = [
    *_spelt(_SIDES),
    *_spelt(("1 2", "a b"), ["node{}"]),
    *_spelt(("fbus tbus", "bus0 bus1", "tail head", "u v"), ["{}"]),
    *_spelt(_MORE_SIDES),
    *_spelt(("fnode tnode", "anode bnode", "child parent"), ["{}", "{}id"]),
    *_spelt(
        (*_SIDES, *_DEVICE_SIDES),
        [form.format(each, "{}") for each in _DEVICES for form in ("{1}{0}", "{0}{1}")],
    ),
    *((device, form.format(device)) for device in _DEVICES for form in _NEIGHBOURS),
    *_spelt(
        (*_SIDES, *_MORE_SIDES),
        [f"{{}}{thing}{key}" for thing in (*_DEVICES, *_JOINTS) for key in _KEYS],
    ),
]
#: Words by which the names of two ends may differ.
_OPPOSITES = {
    *(tuple(pair.split()) for pair in (*_SIDES, *_MORE_SIDES, *_DEVICE_SIDES)),
    *map(tuple, ("01", "12", "ab", "az", "ij", "uv", "ft")),
}
_WORD = re.compile(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+")
_INDEX_NAMES = ("column1", "unnamed0", "index")
_FRACTION = re.compile(r"[-+]?\d*[.,]\d*[1-9]\d*([eE][-+]?\d+)?")
# Two columns clearly hold the same nodes if they share this much of what is in either.
_CLEAR_OVERLAP = 0.4
# A Shapefile cuts the name of a column to this many characters.
_SHORT_NAME = 10
_SAMPLE_ROWS, _MOST_COMPARED = 200, 40


def known_ends(names: Iterable[str], options: ReadOptions) -> tuple[str, str] | None:
    return next(iter(all_known_ends(names, options)), None)


def all_known_ends(names: Iterable[str], options: ReadOptions) -> list[tuple[str, str]]:
    """The pairs of columns that are named as ends are, the likeliest first."""
    plain = {plain_name(name): name for name in reversed(list(names))}
    asked = options.source and [(plain_name(options.source), plain_name(options.target or ""))]
    found = [(plain[a], plain[b]) for a, b in asked or _END_NAMES if a in plain and b in plain]
    cut = {start: name for start, name in plain.items() if len(name) == _SHORT_NAME and start[4:]}
    if cut and not asked:
        whole = {
            end: name
            for start, name in cut.items()
            for end in itertools.chain.from_iterable(_END_NAMES)
            if end.startswith(start)
        } | plain
        found += [(whole[a], whole[b]) for a, b in _END_NAMES if a in whole and b in whole]
    return list(dict.fromkeys(found))


def has_two_columns_per_end(names: Sequence[str]) -> bool:
    """As in ``Local Chassis, Local Slot, Remote Chassis, Remote Slot``."""
    headings = [name for name in names[:_MOST_COMPARED] if not re.search(r"\d", name)]
    pairs = itertools.combinations((name for name in headings if len(_words(name)) > 1), 2)
    return len({one for one, other in pairs if _are_opposites(one, other)}) > 1


def has_ends(names: Sequence[str], options: ReadOptions) -> bool:
    """Whether some names are those of ends, or at least differ as those of ends do."""
    pairs = itertools.combinations(() if options.source else names[:_MOST_COMPARED], 2)
    return bool(known_ends(names, options)) or any(itertools.starmap(_are_opposites, pairs))


def missing_ends(names: Iterable[str], options: ReadOptions) -> InputError:
    asked = f"columns {options.source!r} and {options.target!r}"
    return InputError(
        f"it has no {asked if options.source else 'two columns that are clearly the ends'}; "
        f"choose --source and --target from {', '.join(map(repr, names))}"
    )


def named_ends(
    grid: Grid, names: list[str], options: ReadOptions, notices: list[str]
) -> tuple[int, int]:
    """For a table with a header."""
    if known := known_ends(names, options):
        found = names.index(known[0]), names.index(known[1])
        if not options.source:
            _check_types(grid, names, found)
        return found
    if len(names) == 2 and "weight" in map(plain_name, names):
        raise InputError("it has only one column of nodes beside 'weight'; add the other end")
    ends = None if options.source else _infer(grid, names)
    if ends is None:
        raise missing_ends(names, options)
    shown = " and ".join(repr(names[end]) for end in ends)
    notices.append(f"{shown} are taken as the ends; see --source and --target")
    return ends


def _twins_with(names: list[str], words: set[str]) -> list[int]:
    """Two columns, one for each end, that have one of these words in their names."""
    having = [at for at, name in enumerate(names) if words & set(_words(name))]
    pairs = itertools.combinations(having, 2)
    return next(([a, b] for a, b in pairs if _are_opposites(names[a], names[b])), [])


def _check_types(grid: Grid, names: list[str], ends: tuple[int, int]) -> None:
    """Ids that each type counts for itself would make one node of different things."""
    if types := _twins_with(names, _TYPE_WORDS):
        ids, kinds = (np.r_[grid.codes(one), grid.codes(other)] for one, other in (ends, types))
        typed = np.unique(pair_keys(ids, len(grid.texts) + kinds)[kinds != BLANK])
        is_numbered = all(_words(names[end])[-1:] == ["id"] for end in ends)
        if is_numbered and len(typed) > len(np.unique(ids[kinds != BLANK])):
            raise InputError(
                f"one id has several types in {names[types[0]]!r} and {names[types[1]]!r}; if it "
                f"is one node, pass --source {names[ends[0]]!r} --target {names[ends[1]]!r}, and "
                "if not, join each end's type and id in one column"
            )


def _infer(grid: Grid, names: list[str]) -> tuple[int, int] | None:
    types, ports = _twins_with(names, _TYPE_WORDS), _twins_with(names, _PORT_WORDS)
    if len(names) > 2 and types[:1] in ([0], [1]):
        return None
    columns = [at for at, name in enumerate(names) if plain_name(name) != "weight"]
    others = [names[at] for at in columns if at not in ports]
    if ports and any(itertools.starmap(_are_opposites, itertools.combinations(others, 2))):
        columns = [at for at in columns if at not in ports]
    if len(columns) > 2 and plain_name(names[0]) in _INDEX_NAMES:
        columns.remove(0)
    if len(columns) <= 2:
        return (columns[0], columns[1]) if len(columns) == 2 else None
    first = columns[0], columns[1]
    columns = [at for at in columns if at in first or _could_name_nodes(grid, at)]
    overlaps = {pair: _overlap(grid, *pair) for pair in itertools.combinations(columns, 2)}
    twins = [pair for pair in overlaps if _are_opposites(names[pair[0]], names[pair[1]])]
    could_be_id = len(np.unique(grid.codes(first[0]))) == len(grid)
    if first in twins or (overlaps[first] and not could_be_id):
        return first
    # The first column may be the links' own ids, or a remark on them.
    if found := [pair for pair in twins if overlaps[pair]]:
        return found[0]
    rivals = [
        pair for pair in overlaps if first[0] not in pair and overlaps[pair] >= _CLEAR_OVERLAP
    ]
    if is_id_name(names[first[0]]) or not overlaps[first]:
        rivals = (
            rivals
            or twins
            or [p for p in overlaps if p != first and overlaps[p] and not _are_numbers(grid, p)]
        )
        if len(rivals) == 1:
            return rivals[0]
    if rivals or is_id_name(names[first[0]]):
        return None
    return first if overlaps[first] or _are_two_sides(grid, len(names)) else None


def _are_two_sides(grid: Grid, width: int) -> bool:
    """Whether the first two columns, which share nothing, join things of two kinds.

    So it is with suppliers and customers, where names recur on both sides, no pair does, and the
    other columns hold numbers. A column of ids or of materials is not like that.
    """
    ones, others = grid.codes(0), grid.codes(1)
    do_recur = all(1 < len(np.unique(codes)) < len(grid) for codes in (ones, others))
    are_distinct = len(np.unique(pair_keys(ones, others))) == len(grid)
    return do_recur and are_distinct and _are_numbers(grid, range(2, width))


def unnamed_ends(grid: Grid, options: ReadOptions, notices: list[str]) -> tuple[int, int]:
    """For a table with no header: the first two columns, unless the content says otherwise."""
    names = [f"column {number + 1}" for number in range(grid.width)]
    if options.source:
        return named_ends(grid, names, options, notices)
    if grid.width < 3 or len(grid) < 3 or not _could_name_nodes(grid, 2):
        return 0, 1
    are_numbers, overlap = _are_numbers(grid, (2,)), _overlap(grid, 1, 2)
    if not are_numbers and not _overlap(grid, 0, 1):
        if overlap:
            notices.append("column 1 is taken as the links' ids, and the next two as their ends")
            return 1, 2
        if _overlap(grid, 0, 2):
            raise InputError(
                "its nodes seem to be in columns 1 and 3, as in Cytoscape's SIF; if each line has "
                "one link, pass --source 'column 1' --target 'column 3'"
            )
    if overlap >= _CLEAR_OVERLAP and _counts_rows(grid):
        remedy = "--source 'column 2' --target 'column 3'"
        if _has_loops_and_cycles(grid):
            raise InputError(
                f"column 1 looks like a row number; if it is, pass {remedy}, and if it is a node, "
                "--source 'column 1' --target 'column 2'"
            )
        notices.append(f"column 1 is read as a node; if it is a row number, pass {remedy}")
    return 0, 1


def _counts_rows(grid: Grid) -> bool:
    if (first := grid.row(0).fields[0]) not in ("0", "1"):
        return False
    return all(text == str(number) for number, text in enumerate(grid.column(0), int(first)))


def _has_loops_and_cycles(grid: Grid) -> bool:
    """Whether the first two columns, one row per node, are neither a forest nor a ring."""
    tails, heads = grid.codes(0), grid.codes(1)
    cycles = len(grid) - len(grid.texts) + connect(len(grid.texts), tails, heads).max() + 1
    return bool(cycles > 1 or (tails == heads)[1:].any())


def _could_name_nodes(grid: Grid, column: int) -> bool:
    sample = grid[:_SAMPLE_ROWS].column(column).tolist()
    return 2 * sample.count("") < len(sample) and not any(map(_FRACTION.fullmatch, sample))


def _are_numbers(grid: Grid, columns: Iterable[int]) -> bool:
    return all(is_number(t) for at in columns for t in grid[:_SAMPLE_ROWS].distinct(at) if t)


def _overlap(grid: Grid, one: int, other: int) -> float:
    """The share of their values that two columns have in common; 0 if most rows would be loops."""
    ones, others = grid.codes(one), grid.codes(other)
    if 2 * np.count_nonzero(ones == others) > len(grid):
        return 0
    found = np.zeros((2, len(grid.texts)), bool)
    found[0, ones] = found[1, others] = True
    found[:, BLANK] = False
    return float(found.all(axis=0).sum() / max(found.any(axis=0).sum(), 1))


def _are_opposites(one: str, other: str) -> bool:
    """Whether two names differ in one word alone, as ``site_a`` and ``site_b`` do."""
    ones, others = _words(one), _words(other)
    differences = [pair for pair in zip(ones, others, strict=False) if pair[0] != pair[1]]
    return len(ones) == len(others) and len(differences) == 1 and differences[0] in _OPPOSITES


def _words(name: str) -> list[str]:
    return [word.lower() for word in _WORD.findall(name)]
