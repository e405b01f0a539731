"""Regressions whose errors have long memory, with p-values that hold."""

from fracreg import datasets, simulate
from fracreg.batch import rolling, screen, study
from fracreg.exceptions import DataError, DataWarning, ValidityWarning
from fracreg.planning import critical_values, local_power
from fracreg.regression.formulas import gls, nbls, ols, rlm
from fracreg.regression.models import FracGLS, FracOLS, FracRLM
from fracreg.regression.narrow_band import FracNBLS
from fracreg.regression.results import FracRegressionResults
from fracreg.regression.storage import _restore, load  # noqa: F401 (saved results name it)
from fracreg.report import FractionalTests, HypothesisTest, MemoryEstimate, compare
from fracreg.series import fracdiff, memory
from fracreg.series_tests import cointegration_rank, equal_memory, spurious_memory

__version__ = "0.1.0"

__all__ = [
    "DataError",
    "DataWarning",
    "FracGLS",
    "FracNBLS",
    "FracOLS",
    "FracRLM",
    "FracRegressionResults",
    "FractionalTests",
    "HypothesisTest",
    "MemoryEstimate",
    "ValidityWarning",
    "cointegration_rank",
    "compare",
    "critical_values",
    "datasets",
    "equal_memory",
    "fracdiff",
    "gls",
    "load",
    "local_power",
    "memory",
    "nbls",
    "ols",
    "rlm",
    "rolling",
    "screen",
    "simulate",
    "spurious_memory",
    "study",
]
