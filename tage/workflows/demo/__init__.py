"""Examples that run offline from the installed package."""
