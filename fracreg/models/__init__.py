"""The statsmodels models and results, which pass checked data to the numerics."""
