"""Seasonal flow from gridded seasonal rain forecasts (Bader 2017)."""
