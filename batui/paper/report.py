"""report.html: one page that needs no other file."""

import base64
from collections.abc import Iterable, Mapping
from html import escape
from importlib.resources import files

import batui
from batui.paper.claims import FALSE_ALARMS, Claim, Verdict
from batui.paper.contents import Part
from batui.paper.outcome import Chapter, Outcome
from batui.paper.table import HEADINGS, what_is_shown

TITLE = "Binary data corruption due to a Brownian agent"
METHOD = f"""
<p>Points are simulated, with bars of one standard error. Solid lines are exact, and dashed lines
are the paper's continuum theory, with nothing fitted. 0.150(7) means 0.150 ± 0.007.</p>
<p>A simulation converges to the exact value, so a point that misses it by more than chance
allows fails. Chance is allowed so many standard errors that a correct simulation fails a given
claim at most once in {1 / FALSE_ALARMS:,.0f} seeds. Most claims are limits, so each has an
allowance for the finite time, fixed in advance from the size of the next term and shown after ±.
A claim holds where the exact value lies within its allowance. It is contradicted where the exact
value does not, and the measurement is further from it than the allowance and chance together.
Where there is no exact value, a measurement that far from the claim fails.</p>"""


def page(outcome: Outcome, pictures: Mapping[str, bytes]) -> str:
    """`pictures` holds each study's PNG, by the name of its file."""
    counts = "".join(
        f"<tr><td class=number>{count}<td>{_badge(verdict)}<td>{escape(verdict.meaning)}"
        for verdict, count in outcome.verdicts().items()
    )
    links, sections = ['<a href="#claims">The claims</a>'], []
    for part in Part:
        anchor = part.name.lower()
        links.append(f'<a href="#{anchor}">{escape(part)}</a>')
        sections.append(f'<h2 id="{anchor}">{escape(part)}</h2>')
        sections += [_chapter(c, pictures) for c in outcome.chapters if c.study.part is part]
    return f"""<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{TITLE}, remade</title>
<link rel="icon" href="data:,">
<style>{files(__package__).joinpath("report.css").read_text("utf-8")}</style>
<h1>{TITLE}, remade</h1>
<p class=byline>The paper by T. J. Newman and Wannapong Triampo, simulated and checked by batui
{escape(batui.__version__)}.<br><code>{escape(outcome.command)}</code></p>
<nav>{"".join(links)}</nav>
<table class=counts>{counts}</table>
<h2 id="claims">The claims</h2>
{_summary(outcome)}
<h3>How to read this</h3>{METHOD}
{"".join(sections)}
</html>
"""


def _summary(outcome: Outcome) -> str:
    rows = []
    for part, claims in outcome.parts():
        rows.append(f"<tr><th class=part colspan=6>{escape(part)}")
        for study, claim in claims:
            source = escape(claim.source)
            if study:
                source = f'<a href="#{study.name}">{source}</a>'
            rows.append(
                f"<tr><td class=source>{source}<td class=claim>{escape(claim.says)}"
                f"<small>{escape(what_is_shown(claim))}</small>"
                f"{_numbers(claim.worst().texts())}<td>{_badge(claim.verdict)}"
            )
    head = f"<th>Source<th class=claim>Claim{_numbers(HEADINGS, 'th')}<th>Verdict"
    return f"<table class=claims><thead><tr>{head}<tbody>{''.join(rows)}</table>"


def _chapter(chapter: Chapter, pictures: Mapping[str, bytes]) -> str:
    study, exhibit, simulations = chapter
    picture = base64.b64encode(pictures[f"{study.name}.png"]).decode()
    described = escape("; ".join(panel.title for panel in exhibit.panels))
    width = "single" if len(exhibit.panels) == 1 else "double"
    parts = [
        f'<section id="{study.name}"><h3>{escape(study.title)}</h3>',
        f"<p class=finding>{escape(exhibit.finding)}</p>" if exhibit.finding else "",
        f'<figure><img class={width} alt="{described}" src="data:image/png;base64,{picture}">',
        f"<figcaption>{escape(exhibit.caption)}</figcaption></figure>",
        *map(_evidence, exhibit.claims),
    ]
    if simulations:
        commands = escape("\n".join(simulations))
        parts.append(f"<details><summary>The simulations</summary><pre>{commands}</pre></details>")
    return "\n".join([*parts, "</section>"])


def _evidence(claim: Claim) -> str:
    rows = "".join(f"<tr><td>{escape(row.at)}{_numbers(row.texts())}" for row in claim.rows())
    head = _numbers(HEADINGS, "th")
    return (
        f"<details><summary>{_badge(claim.verdict)} <b>{escape(claim.source)}.</b> "
        f"{escape(claim.says)}.</summary>"
        f"<p>Measured: {escape(claim.quantity)}. Allowance: {escape(claim.reason)}. "
        f"Chance is allowed {claim.limit:.1f} standard errors.</p>"
        f"<div class=wide><table><thead><tr><th>{head}<tbody>{rows}</table></div></details>"
    )


def _numbers(texts: Iterable[str], cell: str = "td") -> str:
    return "".join(f"<{cell} class=number>{escape(text.replace('-', '−'))}" for text in texts)


def _badge(verdict: Verdict) -> str:
    return f'<span class="verdict {verdict.name.lower()}">{verdict.word}</span>'
