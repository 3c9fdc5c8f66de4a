"""Speed and endurance of the integrations, measured inside Home Assistant."""
