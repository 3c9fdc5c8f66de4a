"""The steps of the forms that config_flow.py leads to."""
