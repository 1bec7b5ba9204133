"""The table of claims, for a terminal and as CSV."""

import csv
import io

from rich import box
from rich.console import Console, Group
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from batui.paper.claims import Claim, Verdict
from batui.paper.outcome import Outcome

COLOURS = {
    Verdict.HOLDS: "green",
    Verdict.IN_PART: "yellow",
    Verdict.SLIPS: "magenta",
    Verdict.OPEN: "cyan",
    Verdict.FAILED: "bold red",
}
HEADINGS = ("Claimed", "Measured", "Exact")
ROOM_FOR_COLUMNS, WIDEST = 115, 140


def as_text(outcome: Outcome) -> str:
    """The claims, the findings and a count of the verdicts, laid out for standard output."""
    console = Console(highlight=False, markup=False)
    console.width = min(console.width, WIDEST) if console.is_terminal else WIDEST
    with console.capture() as captured:
        _print(console, outcome)
    return "\n".join(line.rstrip() for line in captured.get().splitlines())


def _print(console: Console, outcome: Outcome) -> None:
    roomy = console.width >= ROOM_FOR_COLUMNS
    table = Table("Source", "Claim", box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for heading in HEADINGS if roomy else ():
        table.add_column(heading, justify="right", no_wrap=True)
    table.add_column("Verdict", no_wrap=True)
    for part, claims in outcome.parts():
        table.add_row("", Text(part, "bold underline"))
        for _, claim in claims:
            numbers, verdict = claim.worst().texts(), claim.verdict
            details = [Text(what_is_shown(claim), "dim")]
            if not roomy:
                pairs = zip(HEADINGS, numbers, strict=True)
                details.append(Text(", ".join(f"{name.lower()} {text}" for name, text in pairs)))
            words = Group(claim.says, Padding(Group(*details), (0, 0, 0, 2)))
            judged = Text(verdict.word, COLOURS[verdict])
            table.add_row(claim.source, words, *(numbers if roomy else ()), judged)
        table.add_section()
    console.print(table)
    for study, exhibit, _ in outcome.chapters:
        if exhibit.finding:
            console.print(Text.assemble((f"{study.title}. ", "bold"), exhibit.finding), end="\n\n")
    for verdict, count in outcome.verdicts().items():
        counted = Text(f"{count:>3} {verdict.word:<8}", COLOURS[verdict])
        console.print(counted, verdict.meaning)


def what_is_shown(claim: Claim) -> str:
    """The quantity, and which of its points a table has room for."""
    if len(claim.at) == 1:
        return claim.quantity
    return f"{claim.quantity}; worst of {len(claim.at):,}: {claim.worst().at}"


def as_csv(outcome: Outcome) -> str:
    """A row for each point of each claim. The audit, which has thousands, gives its worst."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    numbers = ["claimed", "measured", "error", "exact", "allowance"]
    writer.writerow(["figure", "source", "claim", "quantity", "verdict", "at", *numbers])
    for study, claim in outcome.claims():
        words = [study.name if study else "", claim.source, claim.says, claim.quantity]
        words.append(claim.verdict.word)
        for row in claim.rows() if study else [claim.worst()]:
            cells = [f"{value:.12g}".replace("nan", "") for value in row[1:]]
            writer.writerow([*words, row.at, *cells])
    return text.getvalue()
