"""What the columns of a table or a layer say: of direction, service, circuits and spelling."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any

import numpy as np

from critedge._present.attributes import id_column, plain_name
from critedge._present.wording import count_of
from critedge.io.document import Document, ReadOptions, check_size, find_name
from critedge.io.numerals import parse_flag, parse_number

_DIRECTIONS = {"directed": True, "undirected": False}
_DECIMAL = re.compile(r"(-?\d+)\.(\d+)")
_PADDING = re.compile(r"(?<=\x00)0+(?=\d+\x00)|\.0?(?=\x00)|(?<= ) +")
# R writes a round number this way if that is shorter.
_POWER_OF_TEN = re.compile(r"[1-9](\.\d+)?e\+(0[5-9]|1[0-5])")
_CIRCUITS = re.compile(r"(n|num|nr|no|numberof)?(parallel|circuits)|circuitcount")
#: By a column's name, the flag that means that a link is in service.
_SERVICE_FLAGS = {
    **dict.fromkeys(("active", "isactive", "inservice", "enabled", "brstatus", "status"), True),
    **dict.fromkeys(("inactive", "outofservice", "disabled"), False),
}
_OUT_OF_SERVICE = {
    *("outofservice", "notinservice", "inactive", "disabled", "offline", "off", "down", "planned"),
    *("decommissioned", "abandoned", "retired", "removed", "proposed", "underconstruction"),
}


def stated_directions(document: Document, default: bool | None = None) -> list[bool | None]:
    """What a column ``directed``, or Gephi's ``Type``, says of each edge."""
    columns = document.edge_columns
    if name := find_name(columns, "directed"):
        return [parse_flag(value) if str(value).strip() else default for value in columns[name]]
    if name := next((name for name in columns if name.casefold() == "type"), None):
        return [_DIRECTIONS.get(str(value).casefold(), default) for value in columns[name]]
    return [default] * len(document.tails)


def heed_service(document: Document, options: ReadOptions) -> None:
    """Make a link of each circuit, and none of a row that is out of service."""
    counts = np.ones(len(document.tails), np.int64)
    for name, values in () if options.every_row else document.edge_columns.items():
        is_weight = options.weight is not None and find_name([name], options.weight)
        if plain_name(name) in _SERVICE_FLAGS and (is_out := _out_of_service(name, values)).any():
            counts[is_out] = 0
            found = f"{count_of(is_out.sum(), 'row')} left out, as not in service by {name!r}"
        elif _CIRCUITS.fullmatch(plain_name(name)) and not is_weight:
            circuits = _circuits(name, values, document.notices)
            if (circuits == 1).all():
                continue
            counts *= circuits
            found = f"each circuit that {name!r} counts is a link, with all the values of its row"
        else:
            continue
        document.remarks.append(f"{found} (--every-row reads one link for each)")
    if (counts != 1).any():
        check_size(0, int(counts.sum()), is_stated=False)
        document.id_name, document.repeats_ids = id_column(document.edge_columns), True
        document.tails, document.heads = (
            document.tails.repeat(counts),
            document.heads.repeat(counts),
        )
        document.edge_columns = {n: c.repeat(counts) for n, c in document.edge_columns.items()}


def _out_of_service(name: str, values: Any) -> Any:
    flags = {value: parse_flag(value) for value in set(values) if value}
    if None in flags.values():
        out = {value for value in flags if plain_name(value) in _OUT_OF_SERVICE}
    else:
        out = {value for value, flag in flags.items() if flag != _SERVICE_FLAGS[plain_name(name)]}
    is_out = np.fromiter(map(out.__contains__, values), bool, len(values))
    return is_out & ~is_out.all()  # a plan of links that are all to come is a network too


def _circuits(name: str, values: Any, notices: list[str]) -> Any:
    numbers = {value: parse_number(value, ".") if value else 1 for value in set(values)}
    for text, number in sorted(numbers.items()):
        if number is None or not 0 <= number < 1e6 or number % 1:
            notices.append(f"{name!r} holds {text!r}, so it is not taken for a count of circuits")
            return np.ones(len(values), np.int64)
    counts = np.array([numbers[value] for value in values], np.int64)
    return counts if counts.any() else counts + 1


def unified_names(names: list[str], notices: list[str], others: Iterable[str] = ()) -> list[str]:
    """Make one node of ``3`` and ``3.0``, and note other spellings that may be meant as one."""
    if "e+" in "".join(names) and any(map(str.isdecimal, [*names, *others])):
        names = [f"{float(name):.0f}" if _POWER_OF_TEN.fullmatch(name) else name for name in names]
    decimals = [match for name in names if "." in name and (match := _DECIMAL.fullmatch(name))]
    if decimals and not any(match[2].strip("0") for match in decimals):
        whole = {match[0]: match[1] for match in decimals}
        if not set(whole.values()).isdisjoint([*names, *others]):
            names = [whole.get(name, name) for name in names]
    # All names at once, which is several times quicker than one by one.
    joined = "\0".join(["", *names, ""])
    plain = _PADDING.sub("", unicodedata.normalize("NFKC", joined).casefold())
    if plain != joined and len(set(spellings := plain.split("\0")[1:-1])) < len(names):
        seen: dict[str, str] = {}
        for spelling, name in zip(spellings, names, strict=False):
            if (twin := seen.setdefault(spelling, name)) != name:
                notices.append(f"{twin!r} and {name!r} are read as different nodes")
                break
    return names
