"""What the usual names of attributes mean, wherever a graph came from."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from critedge.core.model.quantities import is_missing

GEOMETRY = "geometry"
#: The node attribute of how far a dead end stops short of another line.
GAP = "near_miss"
_ID_NAME = re.compile(
    r"(l|e|link|edge|line|pipe|branch|cable|road|segment|arc|facility|asset|object|f|g|osm)?"
    r"(id|no|nr|num|number)|link|edge|line|pipe|branch|arc"
)


def plain_name(name: Any) -> str:
    return re.sub(r"[\W_]", "", str(name).casefold())


def is_id_name(name: Any) -> bool:
    """Whether this is a usual name for a column of link ids."""
    return bool(_ID_NAME.fullmatch(plain_name(name)))


def is_blank(value: Any) -> bool:
    if isinstance(value, str):
        return not value.strip()
    return is_missing(value) or (isinstance(value, float) and value != value)


def id_column(columns: Mapping[Any, Sequence[Any]]) -> Any:
    """The column that best identifies the links, or None. A database's row number comes last."""
    names = [name for name in columns if is_id_name(name)]
    names.sort(key=lambda name: plain_name(name) in ("fid", "gid", "objectid"))
    names += [name for name in columns if plain_name(name) in ("name", "label", "index")]
    for name in names:
        values = columns[name]
        # GraphML numbers parallel edges from 0 for each pair, which identifies nothing.
        if not any(map(is_blank, values)) and 2 * len(set(map(str, values))) >= len(values):
            return name
    # The pieces of a line that was split share its id.
    is_shared = "id" in columns and not any(map(is_blank, values := columns["id"]))
    return "id" if is_shared and 2 * list(map(str, values)).count("0") < len(values) else None
