# Home Assistant aliases voluptuous to probatio on import.
from probatio import *  # noqa: F403
