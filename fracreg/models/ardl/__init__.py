"""The model and results of an autoregressive distributed lag regression."""
