"""Result objects, tables and plots: where the labels are put back on the numbers."""

from fracreg.report.comparison import compare
from fracreg.report.estimate import MemoryEstimate
from fracreg.report.plots import plot_diagnostics, plot_rolling
from fracreg.report.rank import CointegrationRank
from fracreg.report.regression import regression_summary
from fracreg.report.significance import HypothesisTest
from fracreg.report.table import Table
from fracreg.report.verdict import FractionalTests

__all__ = [
    "CointegrationRank",
    "FractionalTests",
    "HypothesisTest",
    "MemoryEstimate",
    "Table",
    "compare",
    "plot_diagnostics",
    "plot_rolling",
    "regression_summary",
]
