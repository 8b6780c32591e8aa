"""Managed rivers: plans, alternatives to them, reservoirs, and signs of an influence."""
