"""A summary as the response of get_summary."""

from dataclasses import asdict
from datetime import tzinfo
from typing import Any

from ..billing.prices import Period
from ..presentation.wording import Wording
from ..supply.voltage import Phase, Verdict
from ..supply.weeks import Week
from ..timeline.span import HOUR, MINUTE, Lasting, iso_time
from .summary import Summary
from .supply_text import outage_notes, voltage_notes

_DIGITS = 3


def as_response(summary: Summary, wording: Wording) -> dict[str, Any]:
    """Return plain data. What the meter never logged is None."""
    span, zone = summary.question.span, summary.question.zone
    usage, cost, voltage = summary.imported, summary.cost, summary.voltage
    demand, is_judged = summary.demand, isinstance(voltage, Verdict)

    def energy(amount: float, is_logged: bool = summary.logs_import) -> float | None:
        return round(amount, _DIGITS) if is_logged else None

    return {
        **_times(span, zone),
        "energy": {
            "import": energy(usage.total),
            "export": energy(summary.exported.total, summary.logs_export),
            **{period.value: energy(usage.energy[period]) for period in Period},
        },
        "cost": cost and {**cost, "currency": wording.currency},
        "demand": demand
        and {
            "highest": round(demand.power, _DIGITS),
            "time": iso_time(demand.start, zone),
            "minutes": demand.seconds // MINUTE,
            "tolerance": round(demand.tolerance, _DIGITS),
            "source": "meter" if demand.is_meters_own else "totals",
        },
        "solar": summary.solar,
        "solar_reason": summary.solar_doubt and wording(f"note_{summary.solar_doubt}"),
        "coverage": summary.coverage,
        "may_lack_records": summary.may_lack_records,
        "gaps": [
            {**_times(gap, zone), "kind": gap.kind.value}
            for gap in summary.gaps.longest
        ],
        "left_out": [
            {
                **_times(note, zone),
                "energy": name,
                "amount": round(note.amount, _DIGITS),
                "reason": note.event.name.lower(),
            }
            for name, note in summary.left_out
        ],
        "voltage": _voltage(summary, wording),
        "voltage_reason": None if is_judged else wording(f"voltage_{voltage}"),
        "outages": _outages(summary, wording),
    }


def _voltage(summary: Summary, wording: Wording) -> dict[str, Any] | None:
    supply, zone = summary.supply, summary.question.zone
    verdict, weeks = supply.verdict, supply.weeks
    if not (verdict and weeks):
        return None
    return {
        **_shares(verdict),
        "within_limits": verdict.is_within_limits,
        "nominal_voltage": verdict.nominal,
        "nominal_inferred": verdict.is_inferred,
        "limits": asdict(verdict.limits),
        "standard_measurement": verdict.is_standard,
        "notes": voltage_notes(verdict, weeks.full, wording),
        "phases": {
            _phase_name(key): {
                **_shares(phase),
                "precarious": phase.precarious,
                "critical": phase.critical,
                "min": round(phase.low, 2),
                "mean": round(phase.mean, 2),
                "max": round(phase.high, 2),
            }
            for key, phase in verdict.phases.items()
        },
        "not_wired": list(map(_phase_name, verdict.unwired)),
        "weeks": [_week(week, zone) for week in weeks.full],
        "unfinished_week": weeks.rest and _week(weeks.rest, zone),
        "compensation": _compensation(summary, wording) if summary.claims else None,
    }


def _shares(figures: Verdict | Phase) -> dict[str, float]:
    return {
        "readings": figures.readings,
        "interruptions": figures.interruptions,
        "drp": round(figures.drp, 4),
        "drc": round(figures.drc, 4),
    }


def _phase_name(key: str) -> str:
    return key.removeprefix("voltage_")


def _week(week: Week, zone: tzinfo) -> dict[str, Any]:
    return {
        **_times(week, zone),
        "readings": week.readings,
        "drp": round(week.drp, 4),
        "drc": round(week.drc, 4),
        "within_limits": week.is_within_limits,
    }


def _compensation(summary: Summary, wording: Wording) -> dict[str, Any]:
    return {
        "total": float(summary.owed),
        "currency": wording.currency,
        "months": [
            {
                "month": f"{month:%Y-%m}",
                "drp": round(float(owed.drp), 4),
                "drc": round(float(owed.drc), 4),
                "tusd": float(owed.tusd),
                "amount": float(owed.amount),
                "worst_week_amount": float(by_worst_week),
                "whole_month": is_whole,
            }
            for month, owed, by_worst_week, is_whole in summary.claims
        ],
    }


def _outages(summary: Summary, wording: Wording) -> dict[str, Any]:
    span, zone = summary.question.span, summary.question.zone
    outages = summary.supply.outages
    dic, fic, dmic = outages.figures(span)
    return {
        "dic": round(dic, 4),
        "fic": fic,
        "dmic": round(dmic, 4),
        "interruptions": [
            {
                **_times(cut, zone),
                "hours": round((cut.end - cut.start) / HOUR, 4),
                "start_tolerance": cut.tolerances[0],
                "end_tolerance": cut.tolerances[1],
                "evidence": str(cut.evidence),
                "clock_checked": cut.is_clock_checked,
            }
            for cut in outages.interruptions
        ],
        "uncertain": [
            {**_times(one, zone), "reason": one.reason.value}
            for one in outages.uncertain
        ],
        "notes": outage_notes(summary, wording),
    }


def _times(one: Lasting, zone: tzinfo) -> dict[str, str]:
    return {"start": iso_time(one.start, zone), "end": iso_time(one.end, zone)}
