"""Filters, spectra, linear algebra, simulation and p-values, with time last."""
