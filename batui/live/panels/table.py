"""The ensemble's estimates at the last time, beside the two theories."""

import numpy as np
from rich.text import Text

from batui.live import clicks
from batui.live.feed import Feed, Snapshot
from batui.live.palette import Tone
from batui.live.panels.panel import Panel
from batui.text.notation import UNKNOWN, compact, moment, plain, with_error, z_score

ROWS = {"m_origin": "origin", "m_agent": "agent", "corrupted": "corrupted"}  # with short labels
WIDE = 54  # columns that the long labels need


class TablePanel(Panel):
    def update(self, feed: Feed) -> None:
        snapshot = feed.snapshot
        if self.is_showing(feed, snapshot, feed.failure):
            return
        if feed.failure or snapshot is None:
            self.caption("ensemble")
            words = f"The ensemble failed: {feed.failure!r}" if feed.failure else "Starting…"
            self.show(self.wrapped(words))
            return
        self.caption(_title(snapshot), [self._verdict(snapshot)])
        for digits in (5, 4, 3, 2):  # of the theories: as many as fit
            lines = self._table(snapshot, digits)
            if lines[0].cell_len <= self.size.width:
                break
        self.show([*lines, self._extremes(snapshot)])

    def _table(self, snapshot: Snapshot, digits: int) -> list[Text]:
        from batui.analysis.fits import has_coupling

        wide, look = self.size.width >= WIDE, self.palette.look
        t = snapshot.result.experiment.times[-1]
        rows = [(moment(t), "simulated", "exact", "continuum" if wide else "contin.", "z")]
        for name, short in ROWS.items():
            m = snapshot.comparison[name]
            value = m.in_words(-1)
            theories = plain(m.exact[-1], digits), plain(m.continuum[-1], digits)
            rows.append((m.observable.label if wide else short, value, *theories, z_score(m.z[-1])))
        fits = {
            "fitted λ": snapshot.coupling,
            "agent's exponent" if wide else "exponent": snapshot.exponent,
        }
        if not has_coupling(snapshot.result.experiment.model):
            del fits["fitted λ"]
        for label, fit in fits.items():
            if fit is None:
                rows.append((label, UNKNOWN, "", "", ""))
            else:
                theories = plain(float(fit.exact), 3), plain(float(fit.continuum), 3)
                value = with_error(float(fit.value), float(fit.error))
                rows.append((label, value, *theories, z_score(float(fit.z))))
        widths = [max(len(row[n]) for row in rows) for n in range(5)]
        widths[4] = max(widths[4], 4)
        gap = min(4, max(1, (self.size.width - sum(widths)) // 4))
        styles = (look.muted, f"bold {look.groups[0]}", look.exact, look.continuum, look.muted)
        return [
            Text.assemble(
                (row[0].ljust(widths[0]), styles[0]),
                *((row[n].rjust(widths[n] + gap), styles[n]) for n in range(1, 5)),
            )
            for row in rows
        ]

    def _verdict(self, snapshot: Snapshot) -> Text:
        from batui.analysis.compared import Agreement, agreement
        from batui.analysis.prediction import beyond_theory

        verdict = agreement(*(snapshot.comparison[name] for name in ROWS))
        look = self.palette.look
        if cause := beyond_theory(snapshot.result.experiment.model):
            return Text(f"no theory exists for {cause}", look.muted)
        if verdict is Agreement.AGREES:
            count = snapshot.comparison["corrupted"]
            reach = count.t[np.isfinite(count.exact)].max(initial=0)
            words = (
                verdict.value
                if reach == count.t[-1]
                else f"agrees; exact ends at {moment(int(reach))}"
            )
            return Text(f"✓ {words}", look.groups[2])
        return Text(verdict.value, look.continuum if verdict is Agreement.DISAGREES else look.muted)

    def _extremes(self, snapshot: Snapshot) -> Text:
        least, most = snapshot.result.least_corrupted, snapshot.result.most_corrupted
        if least is None or most is None:
            return Text()
        muted = self.palette[Tone.MUTED]
        words = (
            "runs range from "
            if self.size.width >= WIDE + 3 * (most.corrupted > 9_999)
            else "runs: "
        )
        span = f"{least.corrupted:,} to {most.corrupted:,} bits"
        key = clicks.hint("x", "replays them", self.palette.key, muted)
        return Text.assemble((words, muted), span, "  ", key)


def _title(snapshot: Snapshot) -> str:
    runs = snapshot.result.runs
    parts = ["ensemble", f"{compact(runs)} run{'' if runs == 1 else 's'}"]
    if snapshot.finished:
        parts.append("done")
    elif snapshot.rate:
        parts.append(f"{compact(snapshot.rate)} steps/s")
    return " · ".join(parts)
