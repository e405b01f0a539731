"""Tests of restrictions on coefficients, tests for breaks, and local power."""
