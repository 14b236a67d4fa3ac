"""A public function's whole docstring. The build reads this file too, as it does the catalogue."""

import re
import textwrap

from critedge._api.catalogue import Backend, options_of

_WIDTH = 84
_INDENT = "    "

# A question's docstring has numpydoc sections, and may hold ``{c}``, ``{edges}`` and ``{scores}``.
_SECTION = re.compile(r"^([A-Z][a-z]+(?: [A-Z][a-z]+)?)\n-+\n", re.MULTILINE)
_ORDER = ("Parameters", "Returns", "Raises", "See Also", "Notes", "References", "Examples")
_BUDGET = 'The budget: a weight, 0 or more, or a share of the total finite weight such as "5%".'


def docstring(backend: Backend, question: str, own: str, shared: str) -> str:
    """`own` is a summary and an example, and `shared` is the question's text for all backends."""
    summary, _, example = own.partition("\n\n")
    budget = _entry("c : float or str", _BUDGET)
    shared = shared.format(c=budget, edges=backend.edges, scores=backend.scores)
    details, *parts = map(str.rstrip, _SECTION.split(shared))
    sections = {title: [body] for title, body in zip(parts[::2], parts[1::2], strict=True)}
    sections["Parameters"] = [
        _entry(f"G : {backend.graph[0]}", backend.graph[1]),
        *sections.get("Parameters", []),
        *(
            _entry(f"{name} : {option.kind}, default {option.default!r}", option.text)
            for name, option in options_of(backend, question).items()
        ),
    ]
    sections["Raises"] = [_entry(name, text) for name, text in backend.raises.items()]
    sections["Examples"] = [example]
    blocks = ["\n".join([t, "-" * len(t), *sections[t]]) for t in _ORDER if t in sections]
    return "\n\n".join([summary, details, *blocks]) + "\n"


def _entry(heading: str, text: str) -> str:
    return f"{heading}\n{textwrap.indent(textwrap.fill(text, _WIDTH), _INDENT)}"
