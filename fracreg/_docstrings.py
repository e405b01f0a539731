"""Parameters that several public functions share."""

import dataclasses
import inspect
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")


def sharing(mark: str, parameters: str) -> Callable[[T], T]:
    """A decorator that writes ``parameters`` where a docstring has ``mark``."""

    def fill(documented: T) -> T:
        text = inspect.cleandoc(documented.__doc__ or "")
        documented.__doc__ = text.replace(mark, parameters.replace("\n    ", "\n"))
        return documented

    return fill


def takes(*declared: type) -> Callable[[T], T]:
    """Show the fields of these dataclasses, which ``**options`` go to, in help().

    Their descriptions replace ``{options}`` in the docstring.
    """
    owners = [o for each in declared for o in each.__mro__[-2::-1]]
    texts = (inspect.cleandoc(o.__doc__ or "").partition("-\n")[2] for o in owners)
    named = [
        inspect.Parameter(f.name, inspect.Parameter.KEYWORD_ONLY, default=f.default)
        for each in declared
        for f in dataclasses.fields(each)
    ]
    document = sharing("{options}", "\n".join(texts).replace("\n", "\n    "))

    def show(public: T) -> T:
        function = vars(public).get("__init__", public)
        signature = inspect.signature(function)
        own = [p for p in signature.parameters.values() if p.kind != p.VAR_KEYWORD]
        more = [p for p in named if p.name not in signature.parameters]
        function.__signature__ = signature.replace(parameters=[*own, *more])
        return document(public)

    return show
