"""Regression with ARFIMA errors: the process, its likelihood and its forecasts."""
