"""The model and results of the fractionally cointegrated VAR."""
