"""`--shard I/N`: which runs belong to which job of an array."""

from dataclasses import dataclass

from sim.declarations import InputError, parse_whole

MAX_SHARDS = 100_000


@dataclass(frozen=True)
class Shard:
    """Share `index` of `count`, from 1."""

    index: int
    count: int

    def share(self, runs: int) -> list[range]:
        """This shard's part of the runs 0 to `runs` - 1.

        Who owns a run does not depend on `runs`, so finished shards can be extended and still
        merge. The indices are cut at the numbers of two significant digits (…, 99, 100, 110, …,
        990, 1000, 1100, …), and each stretch is cut into one piece for each shard. Two shares
        differ by at most one run where `runs` is such a number, and elsewhere by at most a tenth
        of the mean share plus two runs.
        """
        pieces, start = [], 0
        while start < runs:
            stop = start + 10 ** max(0, len(str(start)) - 2)
            first, last = (
                start + self._owned(stop, shards) - self._owned(start, shards)
                for shards in (self.index - 1, self.index)
            )
            pieces.append(range(first, min(last, runs)))
            start = stop
        return [piece for piece in pieces if piece]

    def _owned(self, runs: int, shards: int) -> int:
        """How many of so many runs go to the first `shards`, if each shard takes one in turn."""
        rounds, left = divmod(runs, self.count)
        return rounds * shards + min(left, shards)


def read_shard(text: str) -> Shard:
    above, slash, below = text.partition("/")
    if not slash:
        raise InputError("shard", f"must be I/N, as in 3/16 for the third of 16, not {text!r}")
    index, count = parse_whole("shard", above), parse_whole("shard", below)
    if not 1 <= index <= count <= MAX_SHARDS:
        raise InputError(
            "shard", f"cannot be {text!r}: I counts from 1 to N, and N is at most {MAX_SHARDS:,}"
        )
    return Shard(index, count)
