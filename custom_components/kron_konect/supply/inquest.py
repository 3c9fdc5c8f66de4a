"""Decides what was an interruption, from the log and from what polls saw.

A meter with a supply of its own logs no voltage in a cut. Any other logs nothing, just
as when its logger is stopped, so a gap counts only with a second witness: the totals
stood still, or the meter fell silent. Silence alone may be the link's, so it too needs
a missing record, or totals that stood. Whatever lacks its witness is listed as
uncertain, and is never counted.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from math import inf

from ..timeline.span import MINUTE, Span, overlap
from .flow import Motion, Totals, has_grown, logged_flow, polled_flow
from .outages import SHORTEST, Evidence, Interruption, Outages, Reason, Uncertain
from .streaks import Break, Gap, Spell, State, Streak, gaps, spells
from .watches import Sight, Watch, covered, uncovered

# Seconds by which a record's time and a poll's can disagree.
_SKEW = MINUTE
# Polls speak of the totals in a gap if they end and resume so near to it.
_NEAR = 30 * MINUTE
# Polls with a longer pause between them did not watch the same thing.
_RESTART = 5 * MINUTE
_RUNNING = (Sight.SUPPLIED, Sight.ANSWERED)


def find_outages(
    span: Span,
    streaks: Sequence[Streak],
    watches: Sequence[Watch],
    totals: Totals,
    clock_seen_from: float,
    swaps: Sequence[Span],
) -> Outages:
    """Judge a range that has passed. The streaks and the watches reach beyond it.

    A swap lasts from one meter's last sign of life until another has taken its place.
    """
    inquest = _Inquest(streaks, watches, totals, clock_seen_from, swaps)
    was_supplied = False
    for spell in spells(streaks):
        inquest.judge_spell(spell, was_supplied)
        was_supplied |= spell.state not in (State.DEAD, State.NOT_LOGGED)
    for gap in gaps(streaks):
        inquest.judge_gap(gap)
    inquest.judge_polls()
    return inquest.finish(span)


class _Inquest:
    def __init__(
        self,
        streaks: Sequence[Streak],
        watches: Sequence[Watch],
        totals: Totals,
        clock_seen_from: float,
        swaps: Sequence[Span],
    ) -> None:
        self._streaks = streaks
        self._watches = watches
        self._totals = totals
        self._clock_seen_from = clock_seen_from
        self._swaps = swaps
        self._running = [watch for watch in watches if watch.sight in _RUNNING]
        self._cuts: list[Interruption] = []
        self._suspects: list[tuple[Interruption, Reason]] = []
        # Times of which the log says nothing. Polls may yet.
        self._blanks: list[Uncertain] = []

    def judge_spell(self, spell: Spell, was_supplied: bool) -> None:
        if spell.state not in (State.DEAD, State.PHASE_LOST):
            return
        lapse = Interruption(
            spell.before.end if spell.before else -inf,
            spell.start,
            spell.last,
            spell.after.start if spell.after else inf,
            spell.pace,
        )
        if spell.state is State.DEAD and not was_supplied:
            self._blanks.append(
                Uncertain(spell.start, spell.end, Reason.NEVER_SUPPLIED)
            )
        # Energy still flows if the phase that was lost is the only one logged.
        elif spell.state is State.PHASE_LOST or has_grown(
            self._totals, spell.start, spell.last
        ):
            self._suspects.append((lapse, Reason.PHASE_LOST))
        else:
            parts = list(self._sharpen(lapse, Sight.SUPPLIED))
            if len(parts) == 1 and spell.before and spell.after:
                ends = lapse.seen, lapse.seen_again
                if flow := logged_flow(self._totals, *ends, spell.pace):
                    parts = [replace(parts[0], least_off=flow.least_off)]
            self._cuts += (replace(part, evidence=Evidence.VOLTAGE) for part in parts)

    def judge_gap(self, gap: Gap) -> None:
        if gap.kind is not Break.PAUSE:
            self._blanks.append(Uncertain(gap.start, gap.end, Reason(gap.kind)))
            return
        # Records that cannot be read may lie on either side of the pause.
        pace = gap.newer.pace * (1 + gap.newer.skipped)
        middle = (gap.start + gap.end) / 2
        first, last = min(gap.start + pace, middle), max(gap.end - pace, middle)
        lapse = Interruption(gap.start, first, last, gap.end, pace)
        parts = list(self._sharpen(lapse, *_RUNNING))
        is_by_dead = State.DEAD in (gap.older.state, gap.newer.state)
        flow = logged_flow(
            self._totals, gap.start, gap.end, gap.newer.pace, may_idle=is_by_dead
        )
        edges = gap.end - gap.start - sum(part.last - part.first for part in parts)
        logged = flow.motion(max(edges, 2 * pace)) if flow else Motion.UNCLEAR
        if logged is Motion.RAN or self._answered_but_did_not_log(lapse):
            self._blanks.append(Uncertain(gap.start, gap.end, Reason.LOGGER_STOPPED))
            return
        if flow and logged is Motion.STOOD and len(parts) == 1:
            parts = [replace(parts[0], least_off=flow.least_off)]
        for part in parts:
            self._judge_pause(part, logged)

    def _judge_pause(self, part: Interruption, logged: Motion) -> None:
        polled, part = self._ask_polled_totals(part)
        if part.evidence:
            self._cuts.append(part)
        elif Motion.STOOD in (logged, polled):
            is_checked = polled is Motion.STOOD or self._clock_seen_from <= part.seen
            self._cuts.append(
                replace(part, evidence=Evidence.TOTALS, is_clock_checked=is_checked)
            )
        else:
            self._suspects.append((part, Reason.CUT_OR_LOGGER))

    def judge_polls(self) -> None:
        """Judge what only the polls saw: between two records, or with no log at all."""
        known = [*self._cuts, *(lapse for lapse, _ in self._suspects)]
        for lapse in _polled_lapses(self._watches):
            if any(lapse.first <= o.last and o.first <= lapse.last for o in known):
                continue
            if lapse.evidence:
                self._cuts.append(lapse)
            elif not self._is_in_swap(lapse.first, lapse.last) and not any(
                streak.has_record_in(lapse.first, lapse.last)
                for streak in self._streaks
            ):
                motion, judged = self._ask_polled_totals(lapse)
                if motion is Motion.STOOD:
                    self._cuts.append(replace(judged, evidence=Evidence.POLLS))
                elif motion is Motion.UNCLEAR and lapse.end - lapse.start >= SHORTEST:
                    self._suspects.append((lapse, Reason.CUT_OR_LINK))

    def finish(self, span: Span) -> Outages:
        cuts = _joined(self._cuts)
        short = [(cut, Reason.MAY_BE_SHORT) for cut in cuts if not cut.is_long_enough]
        uncertain = [
            Uncertain(lapse.start, lapse.end, reason)
            for lapse, reason in (*self._suspects, *short)
            if lapse.may_be_long_enough
        ]
        told = covered(self._watches, *_RUNNING)
        told += [(cut.start, cut.end) for cut in cuts] + [one[:2] for one in uncertain]
        for start, end, reason in (*self._blanks, *self._beyond_the_log(span)):
            left = uncovered(max(start, span.start), min(end, span.end), told)
            uncertain += (
                self._blank(a, b, reason) for a, b in left if b - a >= SHORTEST
            )
        return Outages(
            [cut for cut in cuts if cut.is_long_enough and overlap(cut, span)],
            sorted(one for one in uncertain if overlap(one, span)),
            max((s.pace for s in self._streaks if overlap(s, span)), default=0),
        )

    def _is_in_swap(self, start: float, end: float) -> bool:
        return any(overlap(swap, Span(start, end)) for swap in self._swaps)

    def _blank(self, start: float, end: float, reason: Reason) -> Uncertain:
        """Tell a new meter's memory from one that was erased."""
        is_new = reason is Reason.ERASED and self._is_in_swap(start, end)
        return Uncertain(start, end, Reason.UNMETERED if is_new else reason)

    def _beyond_the_log(self, span: Span) -> Iterator[Uncertain]:
        if not self._streaks:
            yield Uncertain(span.start, span.end, Reason.NO_RECORDS)
            return
        oldest, newest = self._streaks[0], self._streaks[-1]
        if oldest.start - span.start > oldest.pace:
            yield Uncertain(span.start, oldest.start, Reason.NO_RECORDS)
        if span.end - newest.end > newest.pace:
            yield Uncertain(newest.end, span.end, Reason.NO_RECORDS)

    def _sharpen(self, lapse: Interruption, *powered: Sight) -> Iterator[Interruption]:
        """Yield the parts of a lapse in which no poll found power, with closer ends.

        A silence that goes on past a record is the link's, so only its ends count.
        """
        pace = lapse.pace
        around = Span(lapse.first - pace, lapse.last + pace)
        near = [watch for watch in self._watches if overlap(watch, around)]
        covers = covered(near, *powered)
        for seen, again in uncovered(lapse.seen, lapse.seen_again, covers):
            # The first and the last record that was due in this part.
            first, last = lapse.first, lapse.last
            first = first if seen < first else seen + pace - (seen - first) % pace
            last = last if again > last else again - pace + (last - again) % pace
            if first > last:
                continue
            low, high = max(seen, first - pace), min(again, last + pace)
            missed = [
                min(max(time, low), high)
                for watch in near
                if watch.sight not in _RUNNING and overlap(watch, Span(low, high))
                for time in (watch.start, watch.end)
                if low - _SKEW <= time <= high + _SKEW
            ]
            times = first, last, *missed
            evidence = Evidence.POLLS if missed else None
            yield Interruption(seen, min(times), max(times), again, pace, evidence)

    def _answered_but_did_not_log(self, lapse: Interruption) -> bool:
        """Return whether the meter was at work when a missing record was due."""
        for start, end in covered(self._watches, *_RUNNING, Sight.DEAD):
            earliest = max(start + _SKEW, lapse.first)
            due = earliest + (lapse.first - earliest) % lapse.pace
            if due <= min(end - _SKEW, lapse.last):
                return True
        return False

    def _ask_polled_totals(self, lapse: Interruption) -> tuple[Motion, Interruption]:
        """Return what the live totals did, and the lapse with what they prove."""
        running, reach = self._running, lapse.pace + _NEAR
        older = bisect_right(running, lapse.first, key=lambda watch: watch.end) - 1
        newer = bisect_left(running, lapse.last, key=lambda watch: watch.start)
        if older < 0 or newer == len(running):
            return Motion.UNCLEAR, lapse
        if self._is_in_swap(running[older].end, running[newer].start):
            return Motion.UNCLEAR, lapse
        flow = polled_flow(running[older], running[newer])
        if not flow or (edges := flow.seconds - (lapse.last - lapse.first)) > 2 * reach:
            return Motion.UNCLEAR, lapse
        motion, first, last = flow.motion(edges), lapse.first, lapse.last
        if flow.exceeds(edges):
            # There was power in the silence, as while a gateway starts: at either end.
            blur = min(flow.seconds - flow.least_off - edges, lapse.pace)
            first, last = (
                min(first + blur, (first + last) / 2),
                max(last - blur, (first + last) / 2),
            )
        # Two readings of the power say little of the load in between.
        is_telling = flow.least_off > flow.seconds / 2
        if motion is Motion.STOOD and not is_telling:
            motion = Motion.UNCLEAR
        least_off = max(lapse.least_off, flow.least_off * is_telling)
        return motion, replace(lapse, first=first, last=last, least_off=least_off)


def _polled_lapses(watches: Sequence[Watch]) -> Iterator[Interruption]:
    """Yield each time in which the polls found no voltage, or else no meter."""
    sittings: list[list[Watch]] = []
    for older, newer in zip([None, *watches], watches, strict=False):
        if not older or newer.start - older.end > newer.spacing + _RESTART:
            sittings.append([])
        sittings[-1].append(newer)
    for sitting in sittings:
        alike = [
            list(own) for _, own in groupby(sitting, lambda w: w.sight in _RUNNING)
        ]
        for before, own, after in zip(
            [[], *alike], alike, [*alike[1:], []], strict=False
        ):
            if own[0].sight in _RUNNING:
                continue
            dead = [watch for watch in own if watch.sight is Sight.DEAD]
            yield Interruption(
                before[-1].end if before else -inf,
                (dead or own)[0].start,
                (dead or own)[-1].end,
                after[0].start if after else inf,
                own[0].spacing + _SKEW,
                Evidence.VOLTAGE if dead else None,
            )


def _joined(cuts: Sequence[Interruption]) -> list[Interruption]:
    """Join those with no power seen between them, as when a meter's battery ran out."""
    found: list[Interruption] = []
    for cut in sorted(cuts, key=lambda one: one.first):
        if found and _goes_on(older := found[-1], cut):
            last = max(older.last, cut.last)
            found[-1] = replace(older, last=last, seen_again=cut.seen_again)
        else:
            found.append(cut)
    return found


def _goes_on(older: Interruption, newer: Interruption) -> bool:
    """Return whether a record that bounds one of them lies within the other."""
    return newer.seen < older.seen_again and (
        -inf < newer.seen <= older.last or newer.first <= older.seen_again < inf
    )
