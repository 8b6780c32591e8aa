"""Hourly flood forecasts with GRP."""
