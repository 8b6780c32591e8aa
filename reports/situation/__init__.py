"""The monthly situation report."""
