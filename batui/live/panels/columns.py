"""The rows of a table on the screen, each column in the colour of its curve."""

from collections.abc import Sequence

from rich.text import Text

from batui.figures.drawing.look import Look


def in_columns(
    rows: Sequence[Sequence[str]], widths: Sequence[int], shown: Sequence[int], look: Look, gap: int
) -> list[Text]:
    """A row has a label, the simulated value, two theories and z. The label is always shown."""
    styles = look.muted, f"bold {look.groups[0]}", look.exact, look.continuum, look.muted
    return [
        Text.assemble(
            (row[0].ljust(widths[0]), styles[0]),
            *((row[n].rjust(widths[n] + gap), styles[n]) for n in shown),
        )
        for row in rows
    ]
