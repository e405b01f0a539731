"""Let patsy name and code the terms of a formula whose factors are computed."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
import patsy
from patsy.builtins import C

from fracreg.exceptions import DataError
from fracreg.inputs.formula.factors import Value
from fracreg.inputs.formula.recipe import Product
from fracreg.inputs.limits import check_width


@dataclass(frozen=True)
class _Computed:
    """A patsy factor that only looks its values up."""

    code: str
    origin = None

    def name(self) -> str:
        return self.code

    def memorize_passes_needed(self, state: object, eval_env: object) -> int:
        return 0

    def eval(self, state: object, data: Mapping[str, object]) -> object:
        return data[self.code]


def levels_of(code: str, value: Value, *, whole: bool) -> pd.Index:
    """List a factor's categories; `whole` turns widened integers back."""
    if value.levels is not None:
        return pd.Index(list(value.levels))
    if value.data.dtype.kind == "b":
        return pd.Index([False, True])
    check_width(0, value.data.iloc[:10_000].nunique() - 1, f"The term {code!r}")
    levels = pd.Categorical(value.data).remove_unused_categories().categories
    if len(levels) < 2:
        raise DataError(f"{code!r} is constant: it has one category. Leave it out.")
    if whole and levels.dtype.kind == "f" and not (levels.to_numpy() % 1).any():
        return levels.astype(np.int64)
    return levels


def code_terms(
    terms: list[patsy.Term], values: Mapping[str, Value], levels: Mapping[str, pd.Index]
) -> tuple[list[Product], dict[str, tuple[str, ...]]]:
    """Return the products and each term's column names."""
    widths = {
        code: len(levels[code]) - 1 if code in levels else value.data.shape[1]
        for code, value in values.items()
    }
    for term in terms:
        width = math.prod(widths[factor.code] for factor in term.factors)
        check_width(0, width, f"The term {term.name()!r}")
    # One row is enough for patsy to learn each factor's width or categories.
    row = {
        code: C(list(levels[code][:1]), value.contrast, list(levels[code]))
        if code in levels
        else np.zeros((1, widths[code]))
        for code, value in values.items()
    }
    computed = [patsy.Term([_Computed(f.code) for f in t.factors]) for t in terms]
    try:
        (info,) = patsy.design_matrix_builders(
            [computed], lambda: iter([row]), patsy.EvalEnvironment([{}])
        )
    except (patsy.PatsyError, TypeError, ValueError, AttributeError) as error:
        cause = getattr(error, "message", error)
        raise DataError(
            f"The formula's terms cannot be coded ({cause}). "
            "Check their names, contrasts and reference levels."
        ) from None
    products: list[Product] = []
    names: dict[str, tuple[str, ...]] = {}
    for term, parts in info.term_codings.items():
        names[term.name()] = tuple(info.column_names[info.term_slices[term]])
        for part in parts:
            coded = {
                f: np.array(c.matrix, float) for f, c in part.contrast_matrices.items()
            }
            products.append([(f.code, coded.get(f)) for f in part.factors])
    return products, names
