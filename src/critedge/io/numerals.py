"""Numbers as people write them, with either decimal mark and with grouped thousands."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from critedge._present.attributes import is_blank, is_id_name
from critedge.core.errors import InputError
from critedge.core.model.quantities import is_number_type

#: From here on, a float no longer holds every whole number.
LARGEST_EXACT = 2**53
_SPACERS = " \u00a0\u202f\u2009'\u2019"
_UNDECIDED = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_SPECIAL = re.compile(r"[-+]?(inf|infinity|nan)", re.IGNORECASE)
_NOT_PLAIN = re.compile(r"[^0-9.]")
_FLAGS = dict.fromkeys(("1", "1.0", "true", "t", "yes", "y", "x"), True) | dict.fromkeys(
    ("", "0", "0.0", "false", "f", "no", "n"), False
)
# Past this, a whole number would be treated as a float anyway.
_MOST_DIGITS = 30
_FIGURES = 12


def _pattern(mark: str) -> re.Pattern[str]:
    grouping = _SPACERS + ("," if mark == "." else ".")
    whole = rf"(\d+|[1-9]\d{{0,2}}([{grouping}]\d{{3}})+)"
    return re.compile(rf"[-+]?({whole}([{mark}]\d*)?|[{mark}]\d+)([eE][-+]?\d+)?", re.ASCII)


_PATTERNS = {mark: _pattern(mark) for mark in ".,"}


def parse_number(text: str, mark: str) -> float | None:
    """The number that `text` spells with this decimal mark, if any."""
    if text.isascii() and text.isdigit() and len(text) <= _MOST_DIGITS:
        return int(text)
    text = text.strip().replace("\u2212", "-")
    if _SPECIAL.fullmatch(text):
        return float(text)
    if not _PATTERNS[mark].fullmatch(text):
        return None
    plain = re.sub(rf"[^-+\deE{mark}]", "", text).replace(mark, ".")
    is_whole = plain.lstrip("+-").isdigit() and len(plain) <= _MOST_DIGITS
    return int(plain) if is_whole else float(plain)


def is_number(value: Any) -> bool:
    if not isinstance(value, str):
        return is_number_type(type(value))
    return any(parse_number(value, mark) is not None for mark in ".,")


def parse_flag(value: Any) -> bool | None:
    """What a cell says, if that is yes or no. A blank is no."""
    return _FLAGS.get(as_text(value).strip().casefold())


def as_text(value: Any) -> str:
    """A value as a person would have typed it: a whole float has no point."""
    if is_blank(value):
        return ""
    if isinstance(value, bytes):
        return value.hex().upper()
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


@dataclass(frozen=True)
class Numerals:
    """How a table writes its numbers."""

    #: The decimal mark, if the user has said.
    mark: str | None
    delimiter: str | None
    #: What an empty cell stands for.
    blank: int | None = None

    def parse(self, values: Sequence[Any], describe: Callable[[int], str], name: str) -> list[Any]:
        if (plain := self._parse_plain(values)) is not None:
            return plain
        texts = {value for value in values if isinstance(value, str) and value.strip()}
        mark = self.mark or _decimal_mark(texts, self.delimiter)
        known, parsed = {text: parse_number(text, mark) for text in texts}, []
        for row, value in enumerate(values):
            number = known.get(value) if isinstance(value, str) else value
            if is_blank(value):
                number = self.blank
            elif not is_number_type(type(number)):
                raise InputError(
                    f"{describe(row)} has {name} {value!r}, which is not a number with {mark!r} as "
                    "its decimal mark; correct it, or choose another column"
                )
            parsed.append(number)
        return parsed

    def typed(self, name: Any, values: Sequence[Any]) -> Sequence[Any]:
        """Text that is all numbers becomes numbers, but a name or a code such as 007 stays text."""
        is_code = any(isinstance(v, str) and re.match(r"\s*0\d", v) for v in values)
        if is_code or is_id_name(name) or name in ("name", "label"):
            return values
        try:
            return Numerals(self.mark, self.delimiter).parse(values, str, name)
        except InputError:
            return values

    def _parse_plain(self, values: Sequence[Any]) -> list[Any] | None:
        """The usual case, many times quicker: nothing but digits and decimal points."""
        try:
            if (joined := "".join(values)).isascii() and joined.isdigit():
                return list(map(int, values))
            if self.mark == "," or self.delimiter == ";" or _NOT_PLAIN.search(joined):
                return None
            return [int(v) if v.isdigit() and len(v) <= _MOST_DIGITS else float(v) for v in values]
        except (TypeError, ValueError):
            return None


def _decimal_mark(texts: set[str], delimiter: str | None) -> str:
    """The mark under which most of the column is numbers. 1,234 alone could be either."""
    marked = sorted(text.strip() for text in texts if "." in text or "," in text)
    if not any("," in text for text in marked) and delimiter != ";":
        return "."
    votes = {mark: sum(parse_number(text, mark) is not None for text in marked) for mark in ".,"}
    undecided = [text for text in marked if _UNDECIDED.fullmatch(text)]
    if votes["."] != votes[","] or not undecided:
        return max(votes, key=votes.__getitem__)
    # Semicolons part fields because the comma is taken.
    if delimiter == ";" and all("," in text for text in undecided):
        return ","
    raise InputError(
        f"the number {undecided[0]!r} could have a decimal mark or a thousands separator; "
        "pass --decimal . or --decimal ,"
    )


def rounded(value: float) -> float:
    """To as many figures as undo the rounding of a conversion between units."""
    return float(f"{value:.{_FIGURES}g}")
