"""What every model of one series has: a checked design, from arrays or a formula."""

from collections.abc import Mapping
from dataclasses import fields
from typing import Any, ClassVar, TypeVar

import patsy
from numpy.typing import ArrayLike

from fracreg._typing import Frame
from fracreg.inputs import Design, design_from_arrays, design_from_formula
from fracreg.inputs.messages import suggest

Model = TypeVar("Model", bound="FormulaModel")


def split_options(
    caller: str, options: Mapping[str, object], *declared: type
) -> list[dict[str, Any]]:
    """The options of each of the dataclasses that declare them."""
    names = [[field.name for field in fields(each)] for each in declared]
    known = [name for each in names for name in each]
    if unknown := [name for name in options if name not in known]:
        raise TypeError(
            f"{caller}() got an unexpected keyword argument {unknown[0]!r}. "
            f"{suggest(unknown[0], known)}"
        )
    return [{name: options[name] for name in each if name in options} for each in names]


class FormulaModel:
    """A model whose ``design`` holds the checked data, in time order.

    A family names the dataclasses that declare its ``options``: first those that read
    the data, then any of its own, whose instances are kept in ``settings``.
    """

    estimator: ClassVar[str]
    options: ClassVar[tuple[type, ...]]

    def __init__(
        self, endog: ArrayLike, exog: ArrayLike | None = None, **options: object
    ) -> None:
        reading, settings = self._read(options)
        self._adopt(design_from_arrays(endog, exog, **reading), *settings)

    @classmethod
    def _read(cls, options: dict[str, object]) -> tuple[dict[str, Any], list[object]]:
        reading, *own = split_options(cls.__name__, options, *cls.options)
        return reading, [
            kind(**each) for kind, each in zip(cls.options[1:], own, strict=True)
        ]

    def _adopt(self, design: Design, *settings: object) -> None:
        self.design, self.settings = design, settings
        if design.formula is not None:
            self.formula = design.formula

    @classmethod
    def _from_design(cls: type[Model], design: Design, *settings: object) -> Model:
        model = cls.__new__(cls)
        model._adopt(design, *settings)
        return model

    @classmethod
    def from_formula(
        cls: type[Model],
        formula: str,
        data: Frame,
        subset: ArrayLike | None = None,
        *,
        eval_env: int | patsy.EvalEnvironment = 0,
        **options: object,
    ) -> Model:
        """Create the model from a patsy formula, which may use the caller's names.

        Parameters
        ----------
        formula : str
            Such as ``"np.log(y) ~ x"``.
        data : DataFrame
            Or a Polars frame, or a dict of arrays.
        subset : array_like, optional
            The rows to use.
        eval_env : int or patsy.EvalEnvironment
            How many frames above the caller to look for names.
        **options
            As for the class.

        Returns
        -------
        model

        Examples
        --------
        >>> import fracreg
        >>> oil = fracreg.datasets.crude()
        >>> fracreg.FracOLS.from_formula("WTI ~ Brent", oil).exog_names
        ['Intercept', 'Brent']
        """
        reading, settings = cls._read(options | {"subset": subset})
        names = patsy.EvalEnvironment.capture(eval_env, reference=1)
        return cls._from_design(
            design_from_formula(formula, data, eval_env=names, **reading), *settings
        )

    def __reduce__(self) -> tuple[object, ...]:
        return self._from_design, (self.design, *self.settings)
