"""The reports' charts, one at a time, for a notebook."""
