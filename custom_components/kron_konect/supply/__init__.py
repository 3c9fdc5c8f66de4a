"""The quality of the supply. Pure: readings and limits in, verdicts out."""
