"""Basins whose data come from web services."""
