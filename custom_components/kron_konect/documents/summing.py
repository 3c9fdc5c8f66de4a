"""Adds up a range of the archive for a summary."""

from collections import defaultdict
from dataclasses import replace
from math import ceil

from ..billing.costs import EXPORT, IMPORT
from ..billing.demand import Demands
from ..billing.usage import Usage
from ..history.sync import History
from ..supply.voltage import VOLTAGES, NoVerdict, Verdict, VoltageTally, judge
from ..timeline.excerpt import Excerpt
from ..timeline.span import HOUR
from .compensation import TusdCharges
from .gaps import gaps_in_energy, gaps_in_records
from .generation import by_period, measure_panels
from .ranges import read_range
from .submeters import MainMeter
from .summary import Question, Summary
from .surveying import Survey, survey

# As many as a chart on paper can show.
_MOST_SPREADS = 240


async def summarise(history: History, question: Question, *, fetch: bool) -> Summary:
    """Answer from the archive. With fetch, first read what it lacks of the range."""
    summing = _Summing(question)
    keys = {IMPORT, EXPORT, *VOLTAGES}
    was_fetched, logged = await read_range(
        history, question.span, keys, summing.add, fetch=fetch
    )
    run = history.hass.async_add_executor_job
    voltage = await run(summing.judge)
    # A second pass: how to class a reading is known only once all have been seen.
    verdict = voltage if isinstance(voltage, Verdict) else None
    supply = await history.jobs.run(
        survey(history, question.span, verdict, fetch=was_fetched)
    )
    summary = await run(summing.finish, logged, was_fetched, voltage, supply)
    return await _with_solar(summary)


async def _with_solar(summary: Summary) -> Summary:
    """Value what the panels made at the prices of its hours, as the cost is."""
    question, left = summary.question, summary.exported
    main = MainMeter(summary.imported)
    if not (made := await measure_panels(question.panels, question.span, main)).meters:
        return summary
    exported = by_period(left) if main.covers(left) else {}
    worth = sum(found.usage.worth for _, found in made.meters)
    saved = round(max(0, worth - left.worth) + left.credit, 2) if summary.cost else None
    return replace(
        summary, solar=made.figures(exported, saved), solar_doubt=made.doubt(exported)
    )


class _Summing:
    """Adds up a summary. Everything here blocks."""

    def __init__(self, question: Question) -> None:
        span = question.span
        self._question = question
        self._usages = {
            key: Usage(span, question.zone, question.tariffs)
            for key in (IMPORT, EXPORT)
        }
        self._demands = Demands(span)
        self._spread_seconds = HOUR * ceil(
            (span.end - span.start) / _MOST_SPREADS / HOUR
        )
        self._tallies = defaultdict[str, VoltageTally](VoltageTally)
        self._tusd = TusdCharges(span, question.zone, question.tariffs)

    def judge(self) -> Verdict | NoVerdict:
        return judge(dict(self._tallies), self._question.standard)

    def finish(
        self,
        logged: set[str],
        was_fetched: bool,
        voltage: Verdict | NoVerdict,
        supply: Survey,
    ) -> Summary:
        verdict, weeks = supply.verdict, supply.weeks
        for usage in self._usages.values():
            usage.finish()
        return Summary(
            self._question,
            self._usages[IMPORT],
            self._usages[EXPORT],
            self._demands.best(),
            IMPORT in logged,
            EXPORT in logged,
            voltage,
            self._spread_seconds,
            was_fetched,
            supply,
            self._tusd.claims(weeks.full, verdict.nominal) if verdict and weeks else [],
            gaps_in_energy(self._usages[IMPORT], supply)
            if IMPORT in logged
            else gaps_in_records(supply),
        )

    def add(self, excerpt: Excerpt) -> None:
        self._demands.add(excerpt)
        if excerpt.key in self._usages:
            self._usages[excerpt.key].add(excerpt)
        if excerpt.key == IMPORT:
            self._tusd.add(excerpt)
        if excerpt.key in VOLTAGES:
            self._add_voltage(excerpt)

    def _add_voltage(self, excerpt: Excerpt) -> None:
        span, seconds = self._question.span, self._spread_seconds
        tally, window = self._tallies[excerpt.key], excerpt.window
        times, values = excerpt.readings
        ends = max(span.start, window.start), min(span.end, window.end)
        first, stop = times.searchsorted(ends)
        tally.count(values[first:stop])
        while first < stop:
            time = int(times[first])
            part = int((time - span.start) // seconds)
            end = min(stop, times.searchsorted(span.start + (part + 1) * seconds))
            tally.add_spread(part, values[first:end], excerpt.pace_at(time))
            first = end
