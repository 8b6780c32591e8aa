"""The views and macros of the archive, one per file, each file named after what it creates."""
