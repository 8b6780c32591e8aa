"""Low-flow forecasting: calibration, hindcast and scoring."""
