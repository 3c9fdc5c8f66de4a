"""This process's memory, as the system sees it."""

import psutil  # type: ignore[import-untyped]


def resident_bytes() -> int:
    """Return the resident set's size."""
    return int(psutil.Process().memory_info().rss)
