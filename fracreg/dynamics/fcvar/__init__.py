"""The fractionally cointegrated VAR: its likelihood, tests and forecasts."""
