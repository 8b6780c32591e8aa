"""Real forecasts: from a basin's latest data, with named thresholds and outside ensembles."""
