"""A widget that shows ready-made lines, and repaints only those that changed."""

from collections import deque
from collections.abc import Iterable, Sequence

from rich.segment import Segment
from rich.text import Text
from textual.content import Content
from textual.geometry import Region
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from batui.live.palette import Palette, Tone, palette


class Panel(Widget):
    """Every text arrives as a Rich Text, so none is ever read as markup."""

    ALLOW_SELECT = False

    class Changed(Message):
        """Something other than the instrument calls for a new picture."""

    def __init__(self, *, id: str | None = None) -> None:
        super().__init__(id=id)
        self.palette: Palette = palette("dark")
        self._strips: Sequence[Strip] = ()
        self._captions = Text(), Text()
        self._legends: deque[tuple[Sequence[Text], int, list[Text]]] = deque(maxlen=2)  # the latest
        self._shown: tuple[object, ...] | None = None

    def on_resize(self) -> None:
        self.post_message(self.Changed())

    def is_showing(self, *state: object) -> bool:
        """Whether this state is already drawn. If not, it is taken to be drawn next."""
        state = (*state, self.size, self.palette)
        shown, self._shown = self._shown, state
        return shown == state or not self.size.area

    def show(self, lines: Iterable[Strip | Text]) -> None:
        width = self.size.width
        before = self._strips
        self._strips = [line if isinstance(line, Strip) else self._strip(line) for line in lines]
        changed = [
            Region(0, y, width, 1)
            for y in range(self.size.height)
            if before[y : y + 1] != self._strips[y : y + 1]
        ]
        if changed:
            self.refresh(*changed)

    def caption(self, title: str | Text, legend: Sequence[Text] = ()) -> list[Text]:
        """Write in the border. Returns lines of the legend that must go inside for lack of room."""
        *inside, below = self.legend_lines(legend)
        above = Text.assemble(title)
        if (above, below) != self._captions:
            self._captions = above, below
            self.border_title = Content.from_rich_text(above)
            self.border_subtitle = Content.from_rich_text(below)
        return inside

    def legend_lines(self, legend: Sequence[Text]) -> list[Text]:
        """The last line goes in the border, which takes four columns of it."""
        for known, width, lines in self._legends:
            if known is legend and width == self.outer_size.width:
                return lines
        lines = []
        for item in reversed(legend):
            if lines and item.cell_len + 2 + lines[0].cell_len <= self.outer_size.width - 6:
                lines[0] = Text.assemble(item, "  ", lines[0])
            else:
                lines.insert(0, Text.assemble(item))
        lines = [*(Text.assemble("  ", line) for line in lines[:-1]), *(lines[-1:] or [Text()])]
        self._legends.append((legend, self.outer_size.width, lines))
        return lines

    def wrapped(self, words: str, tone: Tone = Tone.MUTED) -> list[Text]:
        text = Text(words, self.palette[tone])
        return list(text.wrap(self.app.console, self.size.width)) if words else []

    def render_line(self, y: int) -> Strip:
        if y < len(self._strips):
            return self._strips[y]
        return Strip.blank(self.size.width, self.palette.style(Tone.TEXT, Tone.PAPER))

    def _strip(self, text: Text) -> Strip:
        base = self.palette.style(Tone.TEXT, Tone.PAPER)
        # Text.render leaves out the text's own style; and NO_COLOR fails on a segment without one.
        own = base + self.app.console.get_style(text.style or "none")
        segments = Segment.apply_style(text.render(self.app.console), own)
        return Strip(segments).adjust_cell_length(self.size.width, base)
