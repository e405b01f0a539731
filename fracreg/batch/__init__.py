"""Many regressions at once, in chunks that run on joblib and can be resumed."""

from fracreg.batch import accessor as accessor  # registers frame.fracreg
from fracreg.batch.backtesting import backtest
from fracreg.batch.each_series import fit_each
from fracreg.batch.monte_carlo_study import study
from fracreg.batch.rolling_windows import rolling
from fracreg.batch.screening import screen

__all__ = ["backtest", "fit_each", "rolling", "screen", "study"]
