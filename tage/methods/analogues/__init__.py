"""Daily rain forecasts from analogue weather situations (Guilbaud and Obled 1998)."""
