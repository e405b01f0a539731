"""The objects that tests and estimates return, and the tables of fits."""
