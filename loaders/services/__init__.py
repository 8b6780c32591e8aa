"""Clients of web services."""
