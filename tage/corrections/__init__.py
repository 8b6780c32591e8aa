"""Correcting members for a model's errors. It works on arrays and knows nothing of the archive."""

from tage.corrections.base import Coefficients, ErrorModel, PairedRun, Run

__all__ = ["Coefficients", "ErrorModel", "PairedRun", "Run"]
