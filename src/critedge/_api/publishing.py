"""Give an adapter's function its options in ``help()``, and the text that backends share."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

from critedge._api import questions
from critedge._api.catalogue import BACKENDS, options_of
from critedge._api.manual import docstring
from critedge.core.errors import InputError

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")


def publisher(
    library: str, error: type[Exception] = InputError
) -> Callable[[Callable[Parameters, Result]], Callable[Parameters, Result]]:
    """Make the decorator for one backend's functions, which raises bad input as `error`.

    A function's own docstring is its summary and its example, and the rest comes from its
    namesake in `questions`.
    """
    backend = BACKENDS[library]

    def publish(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
        *arguments, _ = inspect.signature(function).parameters.values()
        options = options_of(backend, function.__name__)
        keywords = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=option.default)
            for name, option in options.items()
        ]
        plain = [argument.replace(annotation=argument.empty) for argument in arguments]
        signature = inspect.Signature([*plain, *keywords])

        @functools.wraps(function)
        def public(*args: Parameters.args, **kwargs: Parameters.kwargs) -> Result:
            if unknown := kwargs.keys() - signature.parameters.keys():
                raise TypeError(
                    f"{function.__name__}() has no option {min(unknown)!r}; "
                    f"its options are {', '.join(options)}"
                )
            try:
                return function(*args, **kwargs)
            except InputError as cause:
                raise error(*cause.args) from None

        own, shared = (
            inspect.getdoc(function),
            inspect.getdoc(getattr(questions, function.__name__)),
        )
        public.__doc__ = docstring(backend, function.__name__, own or "", shared or "")
        dressed: Any = public
        dressed.__signature__ = signature
        # networkx's decorators rebuild a function from its signature and these two.
        dressed.__defaults__ = function.__defaults__
        dressed.__kwdefaults__ = (function.__kwdefaults__ or {}) | {
            name: option.default for name, option in options.items()
        }
        return public

    return publish
