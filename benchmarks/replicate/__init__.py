"""The tables of the three papers, recomputed through fracreg's public interface."""
