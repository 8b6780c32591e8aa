"""Numbered migrations that build the tables. A released one is never edited: add the next."""
