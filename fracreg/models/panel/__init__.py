"""Panels: one regression in each unit, and their mean."""
