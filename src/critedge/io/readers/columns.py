"""What the columns of a table or a layer say: of direction, and how they spell nodes."""

import re
import unicodedata
from collections.abc import Iterable

from critedge.io.document import Document, find_name
from critedge.io.numerals import parse_flag

_DIRECTIONS = {"directed": True, "undirected": False}
_DECIMAL = re.compile(r"(-?\d+)\.(\d+)")
_PADDING = re.compile(r"(?<=\x00)0+(?=\d+\x00)|\.0?(?=\x00)|(?<= ) +")
_SHORTENED = re.compile(r"[1-9]([.,]\d+)?E\+\d\d")
# R writes a round number this way if that is shorter.
_POWER_OF_TEN = re.compile(r"[1-9](\.\d+)?e\+(0[5-9]|1[0-5])")


def stated_directions(document: Document, default: bool | None = None) -> list[bool | None]:
    """What a column ``directed``, or Gephi's ``Type``, says of each edge."""
    columns = document.edge_columns
    if name := find_name(columns, "directed"):
        return [parse_flag(value) if str(value).strip() else default for value in columns[name]]
    if name := next((name for name in columns if name.casefold() == "type"), None):
        return [_DIRECTIONS.get(str(value).casefold(), default) for value in columns[name]]
    return [default] * len(document.tails)


def unified_names(names: list[str], notices: list[str], others: Iterable[str] = ()) -> list[str]:
    """Make one node of ``3`` and ``3.0``, and note other spellings that may be meant as one."""
    if "e+" in "".join(names) and any(map(str.isdecimal, [*names, *others])):
        names = [f"{float(name):.0f}" if _POWER_OF_TEN.fullmatch(name) else name for name in names]
    if "E+" in "".join(names) and (short := next(filter(_SHORTENED.fullmatch, names), None)):
        notices.append(
            f"{short!r} looks like a long id that a spreadsheet has rounded, so different nodes "
            "may have become one; export the ids as text"
        )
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
