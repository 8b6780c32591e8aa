"""Estimating the streams of an archive that have too few flows for a model of their own."""
