"""Getting observations into the archive, from files and from web services."""
