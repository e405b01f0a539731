"""Estimators of the order of memory d, on arrays with time last."""
