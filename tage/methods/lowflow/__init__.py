"""Low-flow forecasting: one engine, which both the hindcast and the real forecast call."""
