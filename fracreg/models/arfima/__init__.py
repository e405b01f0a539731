"""The model and results of a regression with ARFIMA errors."""
