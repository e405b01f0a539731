"""The models by name, and what a new kind of model has to provide.

A model class has an ``estimator``, which is its name in saved files and so never
changes, and the class method ``_results_from_state``; it is decorated with
`register`. Its results derive from `fracreg.models.results.Results`, keep the
model in ``model``, and have two methods: ``_to_state``, whose dictionary comes
back to ``_results_from_state``, and ``_comparison_column``, which gives the
`fracreg.report.Column` that ``compare`` shows.
"""

from typing import ClassVar, Protocol, TypeVar

from fracreg._typing import State


class Model(Protocol):
    """A model whose results can be saved and loaded."""

    estimator: ClassVar[str]

    @classmethod
    def _results_from_state(cls, state: State) -> object:
        """What ``fit`` returned, rebuilt without estimating anything."""


Registered = TypeVar("Registered", bound=type[Model])

MODELS: dict[str, type[Model]] = {}


def register(model: Registered) -> Registered:
    """Enter a model class under its ``estimator``."""
    taken = MODELS.get(model.estimator, model)
    # A module that is reloaded enters its class again.
    if taken.__qualname__ != model.__qualname__:
        raise ValueError(
            f"The name {model.estimator!r} belongs to {taken.__name__}: give "
            f"{model.__name__} an estimator of its own."
        )
    MODELS[model.estimator] = model
    return model
