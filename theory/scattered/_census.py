"""Scattered errors in a small memory, followed state by state.

All words are alike, and so are the symbols of a word. So a state is only a census: for each
damaged word, the numbers of bad bits in its bad symbols.
"""

from collections import Counter
from collections.abc import Iterator

from theory._chain import follow
from theory._lifetime import Lifetime
from theory._parameters import Parameters
from theory._words import CodeLayout

_MOST_BRANCHES = 10_000

Damage = tuple[int, ...]  # of one word, in ascending order
Census = tuple[Damage, ...]  # in ascending order


def by_census(params: Parameters, words: CodeLayout) -> Lifetime:
    return follow(params, _Scatter(params, words), _MOST_BRANCHES)


class _Scatter:
    """The `Rules` of scattered errors."""

    def __init__(self, params: Parameters, words: CodeLayout) -> None:
        self._words = words
        self._corrupts = params.p * params.q / words.sites  # for each clean bit
        self._repairs = params.p * params.repair_chance / words.sites
        self.first: Census = ((1,),) if params.first_spin < 0 else ()

    def turn(self, census: Census) -> Iterator[tuple[Census, float]]:
        words, unchanged = self._words, 1.0
        for damage, copies in (Counter(census) + Counter({(): words.count - len(census)})).items():
            for bad, symbols in (
                Counter(damage) + Counter({0: words.symbols - len(damage)})
            ).items():
                flips = (1, self._corrupts * (words.bits - bad)), (-1, self._repairs * bad)
                for change, chance in flips:
                    if chance > 0:
                        after = _replaced(damage, bad, bad + change)
                        unchanged -= copies * symbols * chance
                        yield _replaced(census, damage, after), copies * symbols * chance
        yield census, unchanged if unchanged > 1e-14 else 0.0

    def is_lost(self, census: Census) -> bool:
        return any(len(damage) > self._words.corrects for damage in census)

    def scrubbed(self, census: Census) -> Census:
        return ()


def _replaced(items: tuple, old: object, new: object) -> tuple:
    """The sorted items with one changed. Clean symbols and clean words are not listed."""
    changed: list = [*items, new] if new else list(items)
    if old:
        changed.remove(old)
    return tuple(sorted(changed))
