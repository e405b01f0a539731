"""The coverage of forecasts and half-lives, and their accuracy on real series."""
