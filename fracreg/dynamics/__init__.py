"""Dynamic models: ARFIMA, the fractionally cointegrated VAR, and forecasts."""
