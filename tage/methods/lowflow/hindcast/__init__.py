"""Forecasts from every past day, with their calibration and their scores."""
