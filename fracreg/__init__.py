"""Regressions whose errors have long memory, with p-values that hold."""

from fracreg import datasets, simulate
from fracreg.batch import backtest, fit_each, rolling, screen, study
from fracreg.exceptions import DataError, DataWarning, ValidityWarning
from fracreg.functions.cointegration_rank import cointegration_rank
from fracreg.functions.compare_forecasts import compare_forecasts
from fracreg.functions.critical_values import critical_values
from fracreg.functions.equal_memory import equal_memory
from fracreg.functions.fracdiff import fracdiff
from fracreg.functions.local_power import local_power
from fracreg.functions.memory import memory
from fracreg.functions.memory_change import memory_change
from fracreg.functions.spurious_memory import spurious_memory
from fracreg.models.ardl.model import FracARDL, ardl
from fracreg.models.ardl.results import FracARDLResults
from fracreg.models.arfima.model import FracARFIMA, arfima
from fracreg.models.arfima.results import FracARFIMAResults
from fracreg.models.compare import compare
from fracreg.models.fcvar.model import FCVAR, fcvar
from fracreg.models.fcvar.results import FCVARResults
from fracreg.models.panel.model import FracPanel, panel
from fracreg.models.panel.results import FracPanelResults
from fracreg.models.regression.gls import FracGLS, gls
from fracreg.models.regression.nbls import FracNBLS, nbls
from fracreg.models.regression.ols import FracOLS, FracRLM, ols, rlm
from fracreg.models.regression.results import FracRegressionResults
from fracreg.models.storage.files import _restore, load  # noqa: F401 (saved results name it)
from fracreg.report import FractionalTests, HypothesisTest, MemoryEstimate
from fracreg.report.results.breaks import Breaks
from fracreg.report.results.forecast import Forecast, Prediction
from fracreg.report.results.half_life import HalfLife

__version__ = "0.3.0"

__all__ = [
    "FCVAR",
    "Breaks",
    "DataError",
    "DataWarning",
    "FCVARResults",
    "Forecast",
    "FracARDL",
    "FracARDLResults",
    "FracARFIMA",
    "FracARFIMAResults",
    "FracGLS",
    "FracNBLS",
    "FracOLS",
    "FracPanel",
    "FracPanelResults",
    "FracRLM",
    "FracRegressionResults",
    "FractionalTests",
    "HalfLife",
    "HypothesisTest",
    "MemoryEstimate",
    "Prediction",
    "ValidityWarning",
    "ardl",
    "arfima",
    "backtest",
    "cointegration_rank",
    "compare",
    "compare_forecasts",
    "critical_values",
    "datasets",
    "equal_memory",
    "fcvar",
    "fit_each",
    "fracdiff",
    "gls",
    "load",
    "local_power",
    "memory",
    "memory_change",
    "nbls",
    "ols",
    "panel",
    "rlm",
    "rolling",
    "screen",
    "simulate",
    "spurious_memory",
    "study",
]
