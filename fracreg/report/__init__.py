"""Result objects, tables and plots: where the labels are put back on the numbers."""

from fracreg.report.plots.diagnostics import plot_diagnostics
from fracreg.report.plots.rolling import plot_rolling
from fracreg.report.render.table import Table
from fracreg.report.results.coefficients import coefficient_block
from fracreg.report.results.cointegration_rank import CointegrationRank
from fracreg.report.results.comparison import Column, comparison_table
from fracreg.report.results.fractional_tests import FractionalTests
from fracreg.report.results.hypothesis_test import HypothesisTest
from fracreg.report.results.memory_estimate import MemoryEstimate

__all__ = [
    "CointegrationRank",
    "Column",
    "FractionalTests",
    "HypothesisTest",
    "MemoryEstimate",
    "Table",
    "coefficient_block",
    "comparison_table",
    "plot_diagnostics",
    "plot_rolling",
]
