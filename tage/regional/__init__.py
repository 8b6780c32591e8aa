"""Estimating a river's flows from the gauges around it. It works on arrays, without an archive."""
