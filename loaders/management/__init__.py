"""What a water manager means to do: plans, changes to them, and reservoirs."""
