"""Writing tables, views, queries and ensembles to files."""
