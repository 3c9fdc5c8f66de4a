"""What the response, the pages and the calendar all say about the supply."""

from collections.abc import Sequence
from heapq import nlargest

from ..presentation.wording import Wording
from ..supply.outages import Interruption, Reason, Uncertain
from ..supply.streaks import Spell
from ..supply.voltage import STANDARD_PACE, Limits, Verdict
from ..supply.weeks import Week
from ..timeline.span import HOUR, MINUTE
from .summary import Summary

# As many as a table on paper should list.
_MOST_LISTED = 40


def longest[T: (Spell, Uncertain)](found: Sequence[T]) -> list[T]:
    """Return those that fit on a page, oldest first."""
    kept = nlargest(_MOST_LISTED, found, key=lambda one: one.end - one.start)
    return sorted(kept, key=lambda one: one.start)


def length(seconds: float) -> str:
    """Return a length of time such as 1 h 25 min. Under an hour it has its seconds."""
    seconds = round(seconds) if seconds < HOUR else MINUTE * round(seconds / MINUTE)
    parts = {
        "h": seconds // HOUR,
        "min": seconds % HOUR // MINUTE,
        "s": seconds % MINUTE,
    }
    return " ".join(f"{n} {unit}" for unit, n in parts.items() if n) or "0 s"


def ends(cut: Interruption, say: Wording) -> list[str]:
    """Return an interruption's start and end, each with how far it may be off."""
    return [
        f"{say.moment(time)}:{say.local(time):%S} "
        + (say("end_unseen") if off is None else f"± {length(off)}")
        for time, off in zip((cut.start, cut.end), cut.tolerances, strict=True)
    ]


def cause(one: Uncertain, say: Wording) -> str:
    """Return why some time is not counted."""
    is_also_a_gap = one.reason is Reason.UNMETERED
    return say(f"{'gap' if is_also_a_gap else 'uncertain'}_{one.reason}")


def extreme(spell: Spell, limits: Limits, say: Wording) -> str:
    """Return the reading of a critical spell that is furthest beyond its limit."""
    is_low = limits.critical_below - spell.low > spell.high - limits.critical_above
    return f"{say.number(spell.low if is_low else spell.high, 1)} V"


def voltage_notes(verdict: Verdict, weeks: Sequence[Week], say: Wording) -> list[str]:
    """Return what a reader should know before trusting the voltage's figures."""
    applies = {
        "not_standard": not weeks and not verdict.is_standard,
        "long_range": not weeks and verdict.is_long,
        "slow_log": weeks and max(verdict.paces) > STANDARD_PACE,
        "fast_log": weeks and min(verdict.paces) < STANDARD_PACE,
        "by_weeks": weeks and not verdict.is_standard,
        "other_nominal": verdict.nearest != verdict.nominal,
        "rare_nominal": verdict.is_inferred
        and verdict.common_nominal != verdict.nominal,
        "not_per_phase": not verdict.is_per_phase,
        "own_limits": verdict.has_own_limits,
    }
    details = {
        "readings": " / ".join(map(say.number, verdict.counts)),
        "minutes": " / ".join(str(pace // MINUTE) for pace in verdict.paces),
        "bad": sum(not week.is_within_limits for week in weeks),
        "count": len(weeks),
        "nominal": verdict.nominal,
        "nearest": verdict.nearest,
        "common": verdict.common_nominal,
    }
    return [say(key, **details) for key, does in applies.items() if does]


def outage_notes(summary: Summary, say: Wording) -> list[str]:
    """Return what a reader should know before trusting DIC, FIC and DMIC."""
    supply, span = summary.supply, summary.question.span
    outages = supply.outages
    cuts = outages.interruptions
    applies = {
        "some_uncertain": outages.uncertain,
        "cuts_need_energy": not summary.logs_import
        and any(one.reason is Reason.CUT_OR_LOGGER for one in outages.uncertain),
        "cut_at_edge": any(
            one.start < span.start or one.end > span.end for one in cuts
        ),
        "clock_unchecked": not all(one.is_clock_checked for one in cuts),
        "between_records": outages.pace > MINUTE,
        "cuts_need_voltage": outages.pace and not supply.verdict and not cuts,
    }
    minutes = outages.pace // MINUTE
    return [say(key, minutes=minutes) for key, does in applies.items() if does]
