"""Changes to a meter that have begun and are not yet complete."""
