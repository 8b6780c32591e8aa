"""The pages of flood forecasts."""
