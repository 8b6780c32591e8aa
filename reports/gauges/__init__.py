"""The pages of gauge checks."""
