"""The members of a site, and whose each day of a cycle is."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta, tzinfo
from decimal import Decimal
from enum import StrEnum
from itertools import groupby
from typing import NamedTuple

from ..timeline.span import Span
from .cycles import Cycle

_DAY = timedelta(days=1)


class Role(StrEnum):
    """What a member's meter measures."""

    TENANT = "tenant"
    SOLAR = "solar"


class Member(NamedTuple):
    """A meter behind the main one. It has a member for each tenant that it has had."""

    # The unique id of its entry, which outlasts the entry and a replacement.
    meter: str
    role: Role
    name: str | None = None
    share: Decimal | None = None
    # The first and the last day.
    since: date | None = None
    until: date | None = None

    @property
    def first(self) -> date:
        """Return the first day, also if none is set."""
        return self.since or date.min

    @property
    def last(self) -> date:
        """Return the last day, also if none is set."""
        return self.until or date.max

    @property
    def weight(self) -> Decimal:
        """Return the share, which by default is one."""
        return Decimal(1) if self.share is None else self.share

    def span(self, zone: tzinfo) -> Span:
        """Return the times of its days."""
        start, end = (
            day and datetime.combine(day, time(), zone).timestamp()
            for day in (self.since, self.until and self.until + _DAY)
        )
        return Span(start or Span.start, end or Span.end)

    def overlaps(self, other: Member) -> bool:
        """Return whether two members have the same meter on some day."""
        is_together = self.first <= other.last and other.first <= self.last
        return self.meter == other.meter and is_together


class Stay(NamedTuple):
    """Some days of one meter, for which one party pays."""

    member: Member
    days: Cycle
    # Days with no tenant are the unit's owner's, at the nearest tenant's share.
    is_vacant: bool = False


def stays(members: Sequence[Member], cycle: Cycle) -> Iterator[Stay]:
    """Cut a cycle wherever a tenant moves, for each tenant's meter."""
    tenants = [member for member in members if member.role is Role.TENANT]
    for meter in dict.fromkeys(member.meter for member in tenants):
        own = sorted((m for m in tenants if m.meter == meter), key=lambda m: m.first)

        def payer(day: date, own: list[Member] = own) -> tuple[Member, bool]:
            latest = next((m for m in own[::-1] if m.first <= day), own[0])
            return latest, not latest.first <= day <= latest.last

        for (member, is_vacant), days in groupby(cycle.days, payer):
            first, *others = days
            yield Stay(member, Cycle(first - _DAY, max([first, *others])), is_vacant)
