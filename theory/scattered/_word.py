"""The chance that one word is lost, when flips fall on its bits at random.

A *hit* is a jump from one of the word's bits, counted with the chance max(q, r), so that rare
flips need no more hits than common ones. The state of the word is its number k of bad symbols, and
its number e of further bad bits in those symbols. All ways to place these bits count as equally
likely. That is exact if S ≤ 2, E ≤ 1 or r = 0, and otherwise very nearly so.
"""

from functools import cached_property
from math import inf, sqrt
from threading import Lock
from typing import Any

import numpy as np
from scipy.special import expm1, gammaln, log1p, logsumexp

from theory._arrays import Complexes, Floats, Integers
from theory._lifetime import NEGLIGIBLE
from theory._words import CodeLayout

_WORK = 10**9  # in multiplications
_HIT_OVERHEAD = 3000  # the fixed cost of a hit, in multiplications


class Word:
    """A word that begins with `bad` corrupted bits, 0 or 1.

    It is followed hit by hit, as far as is asked, or until each further hit is as deadly as the
    last. From then on its survival falls exponentially.
    """

    def __init__(self, words: CodeLayout, q: float, repair: float, bad: int) -> None:
        self.words, self._q, self._repair, self._bad = words, q, repair, bad
        self.fewest_hits = words.corrects + 1 - bad
        self.chance_of_hit = max(q, repair) * (words.length / words.sites)  # for each jump
        self._lost: Floats = np.zeros(1)  # the chance of a loss within each number of hits
        self._chances: Floats | None = None  # of each state, after the last of those hits
        self._hazard = self._last_hazard = np.nan  # the chance of a loss in a hit
        self._lock = Lock()

    @property
    def can_be_followed(self) -> bool:
        """Whether a word can be taken to its first possible loss within the allowed work."""
        row = self._most_extra + 1
        return self.fewest_hits * row * (self.fewest_hits + row) <= _WORK

    def log_loss(self, hits: float) -> float:
        """ln ℓ, where ℓ is the chance of a loss after a Poisson number of hits of this mean."""
        if self._is_past_table(hits):
            return float(np.log(-expm1(self._log_tail(hits))))
        terms = self._log_terms(hits)[1]
        return np.nan if np.isnan(terms).any() else float(np.logaddexp.reduce(terms))

    def log_survival(self, hits: float, nodes: int, used: int, boost: float) -> Complexes:
        """ln(1 - ℓ e^boost) at the complex means hits·e^(2πik/nodes), for each k below `used`."""
        angles = 2j * np.pi * np.arange(used) / nodes
        all_round = nodes > 1 and 2 * used > nodes  # only then can even and odd hits differ
        if self._is_past_table(hits) and not all_round:
            tail = self._log_tail(hits * np.exp(angles))
            return np.asarray(log1p(expm1(tail) * np.exp(min(boost, 700))) if boost else tail)
        counts, log_terms = self._log_terms(hits)
        terms = np.exp(log_terms + boost)
        if all_round:
            lost = np.fft.fft(np.bincount(counts % nodes, terms, nodes))[:used].conj()
        else:
            lost = np.exp(np.outer(angles, counts)) @ terms
        # ℓ = lost/whole, and `whole` can underflow far from the real axis.
        log_whole = hits * expm1(angles)
        whole = np.exp(log_whole)
        small = np.abs(lost) + 1e-280 < np.abs(whole) / 2
        near = log1p(-np.where(small, lost, 0) / np.where(small, whole, 1))
        return np.where(small, near, np.log(whole - lost + 1e-300) - log_whole)

    def _is_past_table(self, hits: float) -> bool:
        """Whether every likely number of hits lies beyond those that must be followed."""
        with self._lock:
            self._extend(self._most_hits(hits))
        return hits - 10 * sqrt(hits) > self._lost.size

    def _most_hits(self, hits: float) -> float:
        return hits + 10 * sqrt(hits + self.fewest_hits) + self.fewest_hits + 20

    def _log_tail(self, hits: Any) -> Any:
        """ln(1 - ℓ), if the survival fell exponentially from the start."""
        even, odd = self._log_spared(np.arange(2)) - np.arange(2) * log1p(-self._hazard)
        return even + log1p(expm1(odd - even) / 2) - self._hazard * hits

    def _log_spared(self, counts: Integers) -> Floats:
        """The logarithm of the survival after these numbers of hits, on its exponential tail."""
        end = self._lost.size - 1
        last = np.maximum(end - (counts - end) % 2, 0)  # even and odd each have their own tail
        at_last = log1p(-np.minimum(self._lost[last], np.nextafter(1, 0)))
        return np.asarray(at_last + (counts - last) * log1p(-self._hazard))

    def _log_terms(self, hits: float) -> tuple[Integers, Floats]:
        """The likely numbers of hits, and for each ln P(there are so many, and they are fatal)."""
        counts = np.arange(int(max(hits - 10 * sqrt(hits), 0)), int(self._most_hits(hits)))
        lost = self._lost[counts[counts < self._lost.size]]
        lost = np.append(lost, -expm1(self._log_spared(counts[lost.size :])))
        with np.errstate(divide="ignore"):
            # Ratios of neighbours keep the digits that large factorials would lose.
            poisson = np.append(0.0, np.cumsum(np.log(hits / counts[1:])))
            return counts, poisson - np.logaddexp.reduce(poisson) + np.log(lost)

    def _extend(self, hits: float) -> None:
        while self._lost.size <= hits and np.isnan(self._hazard):
            moves, fatal = self._moves
            more = max(self._lost.size - 1, 32)
            if 2 * more * (moves.nnz + _HIT_OVERHEAD) > _WORK:
                return
            chances, losses = self._chances, np.empty(more)
            if chances is None:
                chances = np.eye(1, fatal.size, self._bad * (self._most_extra + 1))[0]
            for hit in range(more):
                losses[hit], chances = fatal @ chances, moves @ chances
            self._chances = chances
            self._lost = np.append(self._lost, self._lost[-1] + np.cumsum(losses))
            alive, last_two = chances.sum(), losses[-2:].sum()
            if alive < NEGLIGIBLE:
                self._lost[-2:], self._hazard = 1.0, 0.0  # nothing is left to lose
                return
            # Two hits are taken together, since a word may be in danger only at every other one.
            hazard = -expm1(-log1p(last_two / alive) / 2)
            if abs(hazard - self._last_hazard) < 1e-5 * hazard:
                self._hazard = hazard
            self._last_hazard = hazard

    @cached_property
    def _most_extra(self) -> int:
        """A number of further bad bits that a word exceeds with a negligible chance."""
        symbols, bits, corrects = self.words.symbols, self.words.bits, self.words.corrects
        # With k bad symbols, a flip falls on one of them again with the odds k/(N - k).
        expected = symbols * np.log(symbols / (symbols - corrects - 0.5)) - corrects
        return min(corrects * (bits - 1), int(2 * expected + 30 * symbols / (symbols - corrects)))

    @cached_property
    def _moves(self) -> tuple[Any, Floats]:
        """The matrix of one hit, [to, from], and the chance that it is fatal in each state."""
        # Imported here, since it would slow the start of every program that has no code.
        from scipy.sparse import diags_array

        symbols, bits, corrects = self.words.symbols, self.words.bits, self.words.corrects
        row = self._most_extra + 1
        bad, extra = np.divmod(np.arange((corrects + 1) * row), row)
        possible = extra <= bad * (bits - 1)
        scale = np.where(possible, 1.0, 0.0) / (max(self._q, self._repair) * self.words.length)
        corrupts, repairs = self._q * scale, self._repair * scale
        alone = _lone_bits(bits, corrects, row).ravel() if row > 1 else bad
        spreads = corrupts * (symbols - bad) * bits
        deepens = np.where(extra < row - 1, corrupts * (bad * (bits - 1) - extra), 0.0)
        clears = repairs * alone
        eases = np.where(extra > 0, repairs * (bad + extra - alone), 0.0)
        stays = np.maximum(1 - spreads - deepens - clears - eases, 0)
        moves = diags_array(stays, format="csr")
        for chance, shift in (spreads, row), (deepens, 1), (clears, -row), (eases, -1):
            if abs(shift) < bad.size:
                moves += diags_array(
                    chance[:-shift] if shift > 0 else chance[-shift:], offsets=-shift
                )
        return moves, np.where(bad == corrects, spreads, 0.0)


def _lone_bits(bits: int, corrects: int, row: int) -> Floats:
    """[k, e] is the mean number of the k bad symbols that have just one bad bit.

    With C(k, e) ways to place k + e bits so that each of k symbols has one, it is
    kS·C(k - 1, e)/C(k, e).
    """
    more = np.arange(min(bits, row))
    in_one = gammaln(bits + 1) - gammaln(more + 2) - gammaln(bits - more)  # ln C(1, e)
    before = np.subtract.outer(np.arange(row), more)
    ways = np.where(np.arange(row) == 0, 0.0, -inf)
    lone = np.zeros((corrects + 1, row))
    for k in range(1, corrects + 1):
        possible = np.arange(row) <= k * (bits - 1)
        fewer, ways = ways, np.full(row, -inf)
        terms = np.where(before >= 0, fewer[before] + in_one, -inf)
        ways[possible] = logsumexp(terms[possible], axis=1)
        lone[k, possible] = k * bits * np.exp(fewer[possible] - ways[possible])
    return lone
