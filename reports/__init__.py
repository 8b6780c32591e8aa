"""HTML reports. They render what the views return, and compute no score."""
