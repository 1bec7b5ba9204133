"""Shards, and `batui merge`."""

from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import sim
from batui.running.shards import Shard
from sim._tallies.runset import RunSet, Span
from tests.batui.commands import EXPERIMENT, SMALL, batui, refusal, runs_in


def _held(ranges):
    return RunSet(tuple(Span(0, runs.start, runs.stop) for runs in ranges))


@given(st.integers(1, 12), st.integers(1, 10**7), st.integers(0, 10**7))
def test_shards_divide_the_runs_and_keep_theirs_when_there_are_more(count, runs, more):
    shards = [Shard(index, count) for index in range(1, count + 1)]
    shares = [_held(shard.share(runs)) for shard in shards]
    assert sum(shares, RunSet()) == _held([range(runs)])
    assert all(abs(share.size - runs / count) <= 0.1 * runs / count + 2 for share in shares)
    later = shards[-1].share(runs + more)
    assert _held(range(part.start, min(part.stop, runs)) for part in later) == shares[-1]


@pytest.mark.parametrize("runs", [7, 1000, 250_000, 10**18])
def test_round_numbers_of_runs_are_shared_evenly(runs):
    sizes = [sum(map(len, Shard(index, 7).share(runs))) for index in range(1, 8)]
    assert max(sizes) - min(sizes) <= 1


def test_merged_shards_are_the_whole_run_also_after_an_extension():
    for runs in (200, 1234):
        for index in (1, 2, 3):
            batui(f"{SMALL} --runs {runs} --shard {index}/3 --out {index}.json --resume")
        outcome = batui("merge 3.json 1.json 2.json --out all.json --force")
        assert "gaps" not in outcome.err
        assert sim.load("all.json") == sim.simulate(EXPERIMENT, runs=runs, seed=1)


def test_a_missing_shard_is_noticed_and_can_be_filled_in():
    for index in (1, 3):
        batui(f"{SMALL} --runs 90 --shard {index}/3 --out {index}.json")
    assert "gaps of at least 30 runs" in batui("merge 1.json 3.json --out all.json").err
    batui(f"{SMALL} --runs 90 --out all.json --resume")
    assert sim.load("all.json") == sim.simulate(EXPERIMENT, runs=90, seed=1)


def test_seeds_merge_and_one_of_them_can_be_extended():
    for seed in (1, 2):
        batui(f"{SMALL} --runs 40 --seed {seed} --out {seed}.json")
    batui("merge 1.json 2.json --out all.json")
    assert {(r["runs"], r["seed"]) for r in batui("show all.json --format csv").rows} == {
        ("80", "1 2")
    }
    line = "--batch -d 1 --steps 100 --runs 50 --out all.json --resume"
    assert "Name the one to extend" in refusal(line)
    batui(f"{line} --seed 2")
    assert sim.load("all.json") == sim.load("1.json") + sim.simulate(EXPERIMENT, runs=50, seed=2)


def test_what_cannot_be_added_is_refused_by_name():
    for name, options in {"a": "", "b": "--seed 2", "c": "--runs 5", "d": "-p 0.5"}.items():
        batui(f"{SMALL} --runs 20 {options} --out {name}")
    assert "a and c overlap: runs 0 to 4 of seed 1" in refusal("merge a b c --out sum")
    assert "a and d hold different experiments. --hop differs" in refusal("merge a d --out sum")
    assert "absent: No such file" in refusal("merge a absent --out sum")
    assert not Path("sum").exists()
    assert "Add --force" in refusal("merge a b --out c")
    assert runs_in(Path("c")) == 5


def test_sharded_sweeps_merge_folder_by_folder():
    line = f"{SMALL} --runs 50 --sweep q=0.5,1"
    for index in (1, 2):
        batui(f"{line} --shard {index}/2 --out part{index}")
    assert batui("merge part1 part2 --out all").code == 0
    assert batui("show all --format csv").out == batui(f"{line} --format csv").out
