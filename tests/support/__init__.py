"""Test data, and plain implementations that share no code with TAGE."""
