"""The regressions: their estimators, results and tests."""
