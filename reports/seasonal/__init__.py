"""The page of seasonal forecasts."""
