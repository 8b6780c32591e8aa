"""Checking a gauge against its neighbours."""
