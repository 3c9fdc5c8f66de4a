"""A summary as the response of get_summary."""

from dataclasses import asdict
from typing import Any

from ..billing.prices import Period
from ..presentation.wording import Wording
from ..supply.voltage import Phase, Verdict
from ..timeline.span import MINUTE, iso_time
from .summary import Summary

_DIGITS = 3


def as_response(summary: Summary, wording: Wording) -> dict[str, Any]:
    """Return plain data. What the meter never logged is None."""
    span, zone = summary.question.span, summary.question.zone
    usage, cost, voltage = summary.imported, summary.cost, summary.voltage
    demand, is_judged = summary.demand, isinstance(voltage, Verdict)

    def energy(amount: float, is_logged: bool = summary.logs_import) -> float | None:
        return round(amount, _DIGITS) if is_logged else None

    return {
        "start": iso_time(span.start, zone),
        "end": iso_time(span.end, zone),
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
        "coverage": summary.coverage,
        "may_lack_records": summary.may_lack_records,
        "gaps": [
            {
                "start": iso_time(gap.start, zone),
                "end": iso_time(gap.end, zone),
                "kind": gap.kind.value,
            }
            for gap in usage.gaps
        ],
        "left_out": [
            {
                "start": iso_time(note.start, zone),
                "end": iso_time(note.end, zone),
                "energy": name,
                "amount": round(note.amount, _DIGITS),
                "reason": note.event.name.lower(),
            }
            for name, note in summary.left_out
        ],
        "voltage": _voltage(voltage, wording) if isinstance(voltage, Verdict) else None,
        "voltage_reason": None if is_judged else wording(f"voltage_{voltage}"),
    }


def _voltage(verdict: Verdict, wording: Wording) -> dict[str, Any]:
    return {
        **_shares(verdict),
        "within_limits": verdict.is_within_limits,
        "nominal_voltage": verdict.nominal,
        "nominal_inferred": verdict.is_inferred,
        "limits": asdict(verdict.limits),
        "standard_measurement": verdict.is_standard,
        "notes": voltage_notes(verdict, wording),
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


def voltage_notes(verdict: Verdict, say: Wording) -> list[str]:
    """Return what a reader should know before trusting the voltage's figures."""
    notes = []
    if not verdict.is_standard:
        minutes = " / ".join(str(pace // MINUTE) for pace in verdict.paces)
        readings = " / ".join(map(say.number, verdict.counts))
        notes.append(say("not_standard", readings=readings, minutes=minutes))
    if verdict.is_long:
        notes.append(say("long_range"))
    if verdict.nearest != verdict.nominal:
        volts = {"nominal": verdict.nominal, "nearest": verdict.nearest}
        notes.append(say("other_nominal", **volts))
    if verdict.is_inferred and verdict.common_nominal != verdict.nominal:
        volts = {"nominal": verdict.nominal, "common": verdict.common_nominal}
        notes.append(say("rare_nominal", **volts))
    if verdict.has_own_limits:
        notes.append(say("own_limits"))
    return notes
