"""The monthly drought bulletin."""
