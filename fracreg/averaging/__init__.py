"""The one model behind every calibrated answer: a likelihood averaged over ARMA."""
