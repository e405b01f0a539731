"""Autoregressive distributed lags: their choice, multipliers and bounds test."""
