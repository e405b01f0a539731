"""Residual statistics, their null distributions and the verdict."""
