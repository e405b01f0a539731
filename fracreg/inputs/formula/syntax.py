"""The text of a formula. What patsy does not document is used here alone."""

import math
from collections.abc import Iterator
from typing import Any

import patsy
from patsy.builtins import C
from patsy.infix_parser import ParseNode
from patsy.parse_formula import parse_formula

from fracreg.exceptions import DataError
from fracreg.inputs.limits import check_text, check_width
from fracreg.inputs.messages import caution

_TOO_MANY_TO_EXPAND = 2000
_CATEGORIES = type(C([]))


def parse(formula: str, notes: list[str]) -> tuple[str, list[patsy.Term]]:
    """Split a formula into its left side and the terms on its right."""
    if not isinstance(formula, str):
        raise TypeError(f"formula must be text such as 'y ~ x', not {formula!r:.60}.")
    check_text(formula, "formula")
    try:
        tree = parse_formula(formula)
        if (count := _most_terms(tree)) > _TOO_MANY_TO_EXPAND:
            check_width(0, min(count, 10**9), "The formula")
        model = patsy.ModelDesc.from_formula(tree)
    except DataError:
        raise
    except Exception as error:  # noqa: BLE001 (patsy passes on tokenizer errors)
        raise DataError(
            f"The formula {formula!r:.100} cannot be read: "
            f"{getattr(error, 'message', error)!s:.200}. "
            "Write it like 'y ~ x + z', with Q('name') for a name that has signs."
        ) from None
    if [len(term.factors) for term in model.lhs_termlist] != [1]:
        raise DataError(
            f"The formula {formula!r:.100} needs one variable left of ~, as in "
            "'y ~ x'. Put arithmetic inside I(), as in 'I(y - z) ~ x'."
        )
    for code, power in _lost_powers(tree):
        caution(
            notes,
            f"In a formula, a power of {code} means {code} itself, so it was dropped. "
            f"Write I({code}**{power}) to include it.",
        )
    return model.lhs_termlist[0].factors[0].code, model.rhs_termlist


def _most_terms(node: ParseNode) -> int:
    """Bound the number of terms, which products and powers multiply."""
    counts = [_most_terms(arg) for arg in node.args] or [1]
    if node.type in ("*", ":"):
        return math.prod(counts) + sum(counts) * (node.type == "*")
    if node.type == "**" and node.args[1].type == "NUMBER":
        power = min(int(float(node.args[1].token.extra)), 20)
        return sum(math.comb(counts[0], k + 1) for k in range(power))
    return sum(counts)


def _lost_powers(node: ParseNode) -> Iterator[tuple[str, str]]:
    texts = [arg.token.extra if not arg.args else None for arg in node.args]
    if len(texts) == 2 and texts[0] is not None:
        if node.type == "**":
            yield texts[0], str(texts[1])
        elif node.type in ("*", ":") and texts[0] == texts[1]:
            yield texts[0], "2"
    for arg in node.args:
        yield from _lost_powers(arg)


def unbox(result: object) -> tuple[Any, dict[str, Any]]:
    """Split what C() returns into its data and its coding; other values have none."""
    if not isinstance(result, _CATEGORIES):
        return result, {}
    return result.data, {"contrast": result.contrast, "levels": result.levels}
