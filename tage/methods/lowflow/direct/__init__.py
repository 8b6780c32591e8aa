"""Fitting and running a model on one table, without an archive."""
