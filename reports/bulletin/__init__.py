"""The drought bulletin."""
