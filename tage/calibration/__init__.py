"""Fitting models to observed flows. It works on arrays and knows nothing of the archive."""
