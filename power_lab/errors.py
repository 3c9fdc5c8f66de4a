"""The lab's own error."""


class LabError(Exception):
    """A failure that the `power-lab` command reports without a traceback."""
