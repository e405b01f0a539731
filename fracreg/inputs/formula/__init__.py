"""The terms of a formula, their recipe and their future values."""
