"""The tables of the three papers, recomputed with fracreg's own kernels."""
