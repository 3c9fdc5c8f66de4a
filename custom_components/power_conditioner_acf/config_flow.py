"""Set-up, reconfiguration and options of an ACF power conditioner."""

from .common.config_flow import ConditionerConfigFlow
from .const import DOMAIN, FAMILY


class AcfConfigFlow(ConditionerConfigFlow, domain=DOMAIN):
    """Sets up an ACF."""

    family = FAMILY
