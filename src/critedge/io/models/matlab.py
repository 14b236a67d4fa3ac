"""The matrices that a MATPOWER case file defines, after the unit conversions that it makes.

A case file is a program. It is never run: a statement that could change a column in use is either
one of the few that are understood, or an error.
"""

import re
from collections.abc import Iterator, Mapping, Set

import numpy as np

from critedge.core.errors import InputError
from critedge.core.structures.arrays import RealArray

_NOISE = re.compile(
    r"(?m)^[ \t]*%\{[ \t]*\n(?s:.*?)^[ \t]*%\}|((?<![\w\])}.'])'[^'\n]*')|[%#].*|\.\.\..*\n"
)
_STATEMENT = re.compile(r"(?:'[^'\n]*'|\[[^\]]*\]|\{[^}]*\}|\([^\n]*?\)|[^;\n'\[{(]+|['({])+|\[")
_LITERAL = re.compile(r"(?:mpc\.)?(\w+)\s*=\s*[\[{](.*)[\]}]", re.DOTALL)
_SCALAR = re.compile(r"(?:mpc\.)?(\w+)\s*=\s*([-+\d.eE]+)")
_UPDATE = re.compile(
    r"(?:mpc\.)?(\w+)\s*\((.*?),\s*(\w+|\[[\w\s,]*\])\s*\)\s*=(?!=)\s*(.*)", re.DOTALL
)
_SCALING = re.compile(r"(?:mpc\.)?(\w+)\(:,(\w+|\[[\w,]*\])\)\.?([*/])([\w.+-]+|\([\w.^*/]+\))")
_BLOCK = re.compile(r"(if|for|while|switch|try)\b\s*(.*)", re.DOTALL)
_TARGET = re.compile(r"(?:mpc\.)?(\w+)[^=]*=(?!=)")


class Program:
    """`columns` gives, for each matrix in use, the position of each of its columns in use.

    An `optional` column is NaN where it is not known, and may be off by a common factor.
    """

    def __init__(
        self, text: str, columns: Mapping[str, Mapping[str, int]], optional: Set[str]
    ) -> None:
        self.columns, self.optional = columns, optional
        #: The rows of every literal matrix or cell array, as text.
        self.rows: dict[str, list[str]] = {}
        self.values: dict[str, dict[str, RealArray]] = {}
        self.scalars: dict[str, float] = {}
        #: The optional columns that are off by a factor.
        self.rescaled: set[str] = set()
        # For each open block, whether it is known not to run.
        blocks: list[bool] = []
        for statement in _statements(text):
            if block := _BLOCK.fullmatch(statement):
                blocks.append(block[1] == "if" and self._number(block[2].strip("() ")) == 0)
            elif blocks and re.match(r"(end|else)(if|for|while)?\b", statement):
                blocks[-1:] = [False] * statement.startswith("else")
            elif not any(blocks):
                self._follow(statement, is_sure=not blocks)

    def _follow(self, statement: str, *, is_sure: bool) -> None:
        if statement.startswith("function") or not (target := _TARGET.match(statement)):
            return
        self.scalars.pop(name := target[1], None)
        scalar = _SCALAR.fullmatch(statement) if is_sure else None
        if scalar and (number := self._number(scalar[2])) is not None:
            self.scalars[name] = number
        if is_sure and (literal := _LITERAL.fullmatch(statement)):
            self.rows[name] = [row for row in re.split(r"[;\n]", literal[2]) if row.strip()]
            if name in self.columns:
                self.values[name] = self._read_columns(name)
        elif name == "mpc" and re.match(r"mpc\s*=\s*struct\b", statement) and not self.rows:
            return
        elif name in (*self.columns, "mpc") and not self._update(statement, is_sure=is_sure):
            raise InputError(
                f"it changes its data in code ({' '.join(statement.split())[:70]}); "
                "load it in MATPOWER and write the result with savecase"
            )

    def _update(self, statement: str, *, is_sure: bool) -> bool:
        """Apply a change to some columns, and return whether its effect is known."""
        if not (update := _UPDATE.fullmatch(statement)) or update[1] not in self.values:
            return False
        name, rows, targets, formula = update.groups()
        by_number = {str(position + 1): key for key, position in self.columns[name].items()}
        words = re.findall(r"\w+", targets)
        if formula.strip() == "[]" or not all(w.isupper() or w.isdecimal() for w in words):
            return False
        if not (used := {by_number.get(word, word) for word in words} & self.columns[name].keys()):
            return True
        scaling = _SCALING.fullmatch(re.sub(r"(?<=\w)\s+(?=\w)", ",", formula).replace(" ", ""))
        if scaling and not (
            is_sure
            and rows.strip() == ":"
            and scaling[1] == name
            and re.findall(r"\w+", scaling[2]) == words
        ):
            scaling = None
        factor = self._number(scaling[4]) if scaling else None
        for key in used:
            column = self.values[name][key]
            if scaling and factor:
                self.values[name][key] = column * factor if scaling[3] == "*" else column / factor
            elif key not in self.optional:
                return False
            elif scaling:
                self.rescaled.add(key)
            else:
                column[:] = np.nan
        return True

    def _read_columns(self, name: str) -> dict[str, RealArray]:
        cells, columns = (
            [row.replace(",", " ").split() for row in self.rows[name]],
            self.columns[name],
        )
        last = max(at for key, at in columns.items() if key not in self.optional)
        for number, row in enumerate(cells, 1):
            is_split = not {"+", "-", "*", "/"}.isdisjoint(row)
            if is_split or len(row) != len(cells[0]) or len(row) <= last:
                raise InputError(f"row {number} of {name} has the wrong number of values; mend it")
        values = {
            key: np.array([_quotient(row, at) for row in cells]) for key, at in columns.items()
        }
        for key in (key for key in columns if key not in self.optional):
            if len(odd := np.flatnonzero(np.isnan(values[key]))):
                raise InputError(
                    f"row {odd[0] + 1} of {name} holds a formula or a word, "
                    f"{cells[odd[0]][columns[key]]!r}; give a number"
                )
        return values

    def _number(self, word: str) -> float | None:
        try:
            return float(word)
        except ValueError:
            return self.scalars.get(word)


def _statements(text: str) -> Iterator[str]:
    statements = _STATEMENT.findall(_NOISE.sub(lambda noise: noise[1] or " ", text))
    if "[" in statements:
        table = statements[statements.index("[") - 1].strip(" =\t")[-40:]
        raise InputError(f"it ends inside the matrix {table}; is the file cut short?")
    return filter(None, map(str.strip, statements))


def _quotient(row: list[str], at: int) -> float:
    try:
        above, _, below = row[at].partition("/")
        return float(above) / float(below or 1)
    except (IndexError, ValueError, ZeroDivisionError):
        return np.nan
