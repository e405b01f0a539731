"""Filters, spectra, estimators of d and simulation, on arrays with time last."""
