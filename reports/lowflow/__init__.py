"""The low-flow report: an index of basins, and a page for each."""
