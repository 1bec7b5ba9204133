"""Data that is stored in an error-correcting code, in plain Python.

A symbol is *bad* while any of its bits is corrupted. The data is *lost* at the first step after
which some word has more bad symbols than the code corrects, and stays lost. After every T-th step
and its test for loss, a scrub makes clean each word that the code can correct.
The agents start at the coordinates 0 as ever, and `origin` says which site of the memory is there.
"""

from collections import defaultdict

from sim._streams import origin_of
from sim.declarations import CodeLayout, Model
from sim.model import JUMPED, PlainRun, Site


class CodedRun(PlainRun):
    """A run that follows its words too."""

    def __init__(self, model: Model, seed: int, run: int) -> None:
        super().__init__(model, seed, run)
        words = CodeLayout.of(model)
        assert words
        self.words, self.t = words.seen_from(origin_of(model, seed, run)), 0
        self.lifetime: int | None = None
        self.scrubs: list[tuple[int, Site]] = []  # each bit that a scrub has cleaned, and when
        self.bad: dict[int, dict[int, set[Site]]] = defaultdict(dict)  # [word][symbol]: its errors
        self.touched: set[int] = set()  # words, since the last scrub
        self.unreadable: set[int] = set()
        if self.sigma[self.origin] == -1:
            self.note_flip(self.origin)
        self.test_for_loss()

    def take_turn(self, agent: int = 0) -> int:
        r = self.R[agent]
        event = super().take_turn(agent)
        if event > JUMPED:
            self.note_flip(r)
        if agent == self.model.agents - 1:
            self.end_step()
        return event

    def note_flip(self, r: Site) -> None:
        number = self.words.number(r)
        word, symbol = self.words.word_of(number), self.words.symbol_of(number)
        if word < 0:
            return
        bad = self.bad[word]
        bad[symbol] = bad.get(symbol, set()) ^ {r}
        if not bad[symbol]:
            del bad[symbol]
        self.touched.add(word)
        if len(bad) > self.words.corrects:
            self.unreadable.add(word)
        else:
            self.unreadable.discard(word)

    def test_for_loss(self) -> None:
        if self.unreadable and self.lifetime is None:
            self.lifetime = self.t

    def end_step(self) -> None:
        self.t += 1
        self.test_for_loss()
        if self.model.scrub and self.t % self.model.scrub == 0:
            for word in self.touched - self.unreadable:
                for r in set().union(*self.bad.pop(word).values()):
                    self.sigma[r] = +1
                    self.scrubs.append((self.t, r))
            self.touched.clear()
