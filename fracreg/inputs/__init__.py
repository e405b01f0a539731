"""Turn a user's data and options into checked arrays, or say what is wrong."""

from fracreg.inputs.arrays import design_from_arrays
from fracreg.inputs.design import Design
from fracreg.inputs.limits import (
    MAX_CELLS,
    MAX_REGRESSORS,
    MAX_REPS,
    MAX_ROWS,
    MIN_REPS,
    MIN_ROWS,
    SPARE_ROWS,
    TRUSTED_ROWS,
    short_sample,
)
from fracreg.inputs.messages import warn
from fracreg.inputs.options import (
    FORMS,
    TRENDS,
    check_alpha,
    check_choice,
    check_count,
    check_max_root,
    check_number,
    check_order,
    check_reps,
    check_simulation,
    make_rng,
    resolve_bandwidth,
)
from fracreg.inputs.restrictions import describe_restriction, read_restriction
from fracreg.inputs.series import Columns, Panel, read_panel, read_series
from fracreg.inputs.tables import design_from_formula

__all__ = [
    "FORMS",
    "MAX_CELLS",
    "MAX_REGRESSORS",
    "MAX_REPS",
    "MAX_ROWS",
    "MIN_REPS",
    "MIN_ROWS",
    "SPARE_ROWS",
    "TRENDS",
    "TRUSTED_ROWS",
    "Columns",
    "Design",
    "Panel",
    "check_alpha",
    "check_choice",
    "check_count",
    "check_max_root",
    "check_number",
    "check_order",
    "check_reps",
    "check_simulation",
    "describe_restriction",
    "design_from_arrays",
    "design_from_formula",
    "make_rng",
    "read_panel",
    "read_restriction",
    "read_series",
    "resolve_bandwidth",
    "short_sample",
    "warn",
]
