"""Many regressions at once, in chunks that run on joblib and can be resumed."""

from fracreg.batch.monte_carlo import study
from fracreg.batch.screening import screen
from fracreg.batch.windows import rolling

__all__ = ["rolling", "screen", "study"]
