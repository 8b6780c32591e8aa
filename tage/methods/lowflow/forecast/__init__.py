"""Real forecasts, from a basin's latest data."""
