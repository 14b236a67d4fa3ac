"""An EPANET input file as rows of words, in the syntax that today's library takes."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from critedge.core.errors import InputError

NODE_SECTIONS, LINK_SECTIONS = ("JUNCTIONS", "RESERVOIRS", "TANKS"), ("PIPES", "PUMPS", "VALVES")
#: What the library is given, in an order in which nothing is used before it is defined.
HYDRAULIC_SECTIONS = (
    *("OPTIONS", "TIMES", "PATTERNS", "CURVES", *NODE_SECTIONS, *LINK_SECTIONS),
    *("DEMANDS", "STATUS", "EMITTERS", "LEAKAGE", "CONTROLS", "RULES"),
)
_SECTIONS = (
    *HYDRAULIC_SECTIONS,
    *("TITLE", "COORDINATES", "VERTICES", "TAGS", "LABELS", "BACKDROP", "ENERGY", "QUALITY"),
    *("SOURCES", "REACTIONS", "MIXING", "REPORT", "ROUGHNESS", "END"),
)
# EPANET 2.0 knows a section by this many letters.
_TELLING_LETTERS = 4
_HEADING = re.compile(r"\s*\[\s*([^\]]*?)\s*\]")
_WORD = re.compile(r'"([^"]+)"|(\S+)')
# These name other files, or are about water quality.
_DROPPED_OPTIONS = ("HYDR", "MAP", "VERI", "QUAL", "DIFF", "TOLE", "SEGM")
# The library takes ids of so many plain characters, and so many words on a line.
_PLAIN_ID, _MOST_WORDS = re.compile(r"[!#-Z\\-}][!#-~]{0,30}"), 20


class Row(NamedTuple):
    line: int
    words: list[str]


def is_numeral(word: str) -> bool:
    return bool(re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", word, re.ASCII))


class Script:
    def __init__(self, text: str) -> None:
        self.sections: dict[str, list[Row]] = defaultdict(list)
        #: Where the file stops, which is END unless it may be cut short.
        self.last_section = "TITLE"
        for line, content in enumerate(text.split("\n"), 1):
            if heading := _HEADING.match(content):
                self.last_section = _section_named(heading[1].upper(), line)
            elif words := [a or b for a, b in _WORD.findall(content.partition(";")[0])]:
                self.sections[self.last_section].append(Row(line, words))
            if self.last_section == "END":
                break
        #: A stand-in for each id that the library could not take.
        self.aliases: dict[str, str] = {}
        self._drop_unused()
        self._mend_old_syntax()

    def rows(self, *sections: str) -> Iterator[tuple[str, Row]]:
        return ((section, row) for section in sections for row in self.sections[section])

    def alias(self, word: str) -> str:
        if _PLAIN_ID.fullmatch(word) or is_numeral(word):
            return word
        return self.aliases.setdefault(word, f"~{len(self.aliases)}")

    def text(self) -> str:
        """Each row ends in a comment with its line, which the library repeats with an error."""
        lines = []
        for section in HYDRAULIC_SECTIONS:
            lines.append(f"[{section}]")
            rows = self.sections[section]
            for line, words in _wrapped(rows) if section == "PATTERNS" else rows:
                lines.append(f"{' '.join(map(self.alias, words))} ;{line}")
        return "\n".join([*lines, "[END]\n"])

    def drop(self, section: str, line: int) -> None:
        """Leave out a row, or the whole of the rule that it is part of."""
        rows, first, end = self.sections[section], line, line + 1
        if section == "RULES":
            starts = [row.line for row in rows if row.words[0].upper() == "RULE"]
            first = max((start for start in starts if start <= line), default=0)
            end = min((start for start in starts if start > line), default=rows[-1].line + 1)
        self.sections[section] = [row for row in rows if not first <= row.line < end]

    def _drop_unused(self) -> None:
        for section, (line, words) in list(self.rows("OPTIONS", "CONTROLS", "RULES")):
            is_unused = section == "OPTIONS" and words[0].upper().startswith(_DROPPED_OPTIONS)
            if self.sections[section] and (is_unused or words[-1].upper() == "DISABLED"):
                self.drop(section, line)

    def _mend_old_syntax(self) -> None:
        for line, words in list(self.sections["DEMANDS"]):
            if words[0].upper() == "MULTIPLY" and len(words) == 2:
                self.drop("DEMANDS", line)
                self.sections["OPTIONS"].append(Row(line, ["DEMAND", "MULTIPLIER", words[1]]))
        self.sections["OPTIONS"].sort()
        for row in list(self.sections["TANKS"]):
            if len(row.words) <= 3:  # a level, and perhaps its pattern
                self.drop("TANKS", row.line)
                self.sections["RESERVOIRS"].append(row)
        for line, words in self.sections["PUMPS"]:
            if len(words) > 3 and all(map(is_numeral, words[3:])):
                words[3:] = self._pump_parameters(line, words[3:])

    def _pump_parameters(self, line: int, numbers: list[str]) -> list[str]:
        """Version 1 gave a power, or one point, or a shut-off head and two points."""
        if len(numbers) == 1:
            return ["POWER", *numbers]
        name, values = (
            f"~pump {line}",
            numbers if len(numbers) < 5 else [numbers[0], "0", *numbers[1:5]],
        )
        points = zip(values[::2], values[1::2], strict=False)
        self.sections["CURVES"] += [Row(line, [name, flow, head]) for head, flow in points]
        return ["HEAD", name]


def _section_named(name: str, line: int) -> str:
    for section in _SECTIONS:
        if name[:_TELLING_LETTERS] == section[:_TELLING_LETTERS] or f"{name}S" == section:
            return section
    raise InputError(f"line {line} starts the unknown section [{name}]; correct or remove it")


def _wrapped(rows: list[Row]) -> Iterator[Row]:
    for line, (name, *factors) in rows:
        for first in range(0, len(factors) or 1, _MOST_WORDS):
            yield Row(line, [name, *factors[first : first + _MOST_WORDS]])
