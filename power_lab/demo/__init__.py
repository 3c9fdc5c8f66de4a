"""Home Assistant with the three simulated devices, ready to use."""
