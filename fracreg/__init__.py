"""Regressions whose errors have long memory, with p-values that hold."""

from fracreg.exceptions import DataError, DataWarning, ValidityWarning

__version__ = "0.1.0"

__all__ = ["DataError", "DataWarning", "ValidityWarning"]
