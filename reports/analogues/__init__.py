"""The page of analogue forecasts."""
