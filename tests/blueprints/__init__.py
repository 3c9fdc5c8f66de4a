"""Each blueprint, run against the real integrations and the simulators."""
