"""The result file: what is saved comes back, and what is damaged is never believed."""

import functools
import json
import operator
import os
import sys
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sim
from sim._files.disk import MAX_BYTES
from sim._files.document import from_json, to_json
from sim._tallies.runset import RunSet, Span

SAMPLE = Path(__file__).parents[1] / "data" / "result-v1.json"
EXPERIMENT = sim.Experiment(sim.Model(dim=1, q=0.5), times=[0, 3, 8], observe="all", patch=3)


@functools.cache
def _runs(start=0, stop=40, seed=1):
    return sim.simulate(EXPERIMENT, runs=range(start, stop), seed=seed)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "r.json"


def test_the_first_format_still_opens_and_its_seed_gives_the_same_runs():
    result = sim.load(SAMPLE)
    assert result == sim.simulate(result.experiment, runs=result.runs, seed=result.seeds[0])
    written, sample = json.loads(to_json(result)), json.loads(SAMPLE.read_text())
    assert written.keys() == sample.keys()
    assert written["checksum"] == sample["checksum"]


@pytest.mark.parametrize("runs", [0, 1, 40])
def test_what_is_saved_comes_back(path, runs):
    sim.save(_runs(0, runs), path, command="batui ü")
    assert sim.load(str(path)) == _runs(0, runs)
    assert json.loads(path.read_text("ascii"))["command"] == "batui ü"


def test_default_waits_beyond_the_last_measurement_come_back():
    experiment = sim.Experiment(sim.Model(dim=1), steps=5000, times=[1], observe="all")
    result = sim.simulate(experiment, runs=3, seed=1)
    assert from_json(to_json(result)) == result


def test_tallies_beyond_64_bits_are_exact():
    tally, times = _runs(0, 32).tally, 3 * 10**16
    tables = {name: table * times for name, table in tally.tables.items()}
    huge = sim.Result(
        EXPERIMENT, replace(tally, runs=RunSet((Span(1, 0, 32 * times),)), tables=tables)
    )
    assert huge.tally.tables["msd_squared"].max() > 2**63
    assert from_json(to_json(huge)) == huge


@settings(max_examples=30)
@given(st.sets(st.integers(1, 39), max_size=5), st.randoms(use_true_random=False))
def test_files_merge_in_any_order_and_grouping(cuts, chance):
    edges = [0, *sorted(cuts), 40]
    parts = [*map(_runs, edges, edges[1:]), _runs(seed=2)]
    while len(parts) > 1:
        chance.shuffle(parts)
        parts.append(from_json(to_json(parts.pop() + parts.pop())))
    assert to_json(parts[0]) == to_json(_runs() + _runs(seed=2))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_a_file_opens_after_windows_has_had_it(path, encoding):
    text = to_json(_runs(), "NAME").replace("NAME", "Jürgen")
    path.write_text(text, encoding, newline="\r\n")
    assert sim.load(path) == _runs()


@given(st.data())
def test_a_truncated_file_is_refused(data):
    text = to_json(_runs()).strip()
    with pytest.raises(ValueError, match=r"cut short|not a batui result|empty"):
        from_json(text[: data.draw(st.integers(0, len(text) - 1))])


@given(st.data())
def test_a_changed_character_is_refused_or_does_not_matter(data):
    text = to_json(_runs())
    at, new = data.draw(st.integers(0, len(text) - 1)), data.draw(st.sampled_from('019-.,]"e '))
    try:
        result = from_json(text[:at] + new + text[at + 1 :])
    except ValueError as error:
        assert str(error).startswith(("is ", "has "))
    else:
        assert result == _runs()


def _places(value, trail=()):
    """The trail of keys to every part of a document; of a list, to its two ends."""
    if isinstance(value, dict | list) and value:
        for key in value if isinstance(value, dict) else {0, len(value) - 1}:
            yield (*trail, key)
            yield from _places(value[key], (*trail, key))


JUNK = st.sampled_from(
    [None, True, -1, 7, 0.25, 10**400, float("nan"), "x", [], [[1]], {}, {"a": 1}]
)


@given(st.data(), st.lists(JUNK, max_size=1))
def test_a_changed_or_missing_part_is_refused(data, junk):
    document = json.loads(to_json(_runs()))
    places = [place for place in _places(document) if place[0] not in ("command", "versions")]
    *trail, key = data.draw(st.sampled_from(places))
    parent = functools.reduce(operator.getitem, trail, document)
    old = parent.pop(key)
    if junk and isinstance(parent, list):
        parent.insert(key, junk[0])
    elif junk:
        parent[key] = junk[0]
    try:
        result = from_json(json.dumps(document))
    except ValueError as error:
        assert str(error).startswith(("is ", "has "))
    else:
        # In an experiment, null asks for the default. In an estimate, NaN is another null.
        is_default = trail == ["experiment"] and junk == [None]
        assert junk == [old] or is_default or (old is None and junk[0] != junk[0])
        assert result == _runs()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format_version": 1', '"format_version": 2', "newer format 2.*Upgrade"),
        ('"q": 0.5', '"q": 0.25', "do not match its checksum"),
        ('"stop": 40', '"stop": 41', "cannot come from 41 runs"),
        ('"steps": 8', '"steps": 1e99', "steps must be"),
        ('"mean": [-1.0', '"mean": [-0.9', "mean of m_origin does not follow"),
        ('"tallies"', '"talies"', "has no 'tallies'"),
        ('"tallies": {', '"tallies": ' + "[" * 100_000, "damaged"),
    ],
    ids=lambda text: text[:20],
)
def test_a_refusal_names_the_file_and_the_cause(path, old, new, message):
    text = to_json(_runs()).replace(old, new)
    path.write_text(text)
    with pytest.raises(sim.InputError, match=rf"r\.json .*{message}"):
        sim.load(path)
    assert path.read_text() == text


def test_an_absurdly_large_file_is_refused(path):
    path.touch()
    os.truncate(path, MAX_BYTES + 1)
    with pytest.raises(sim.InputError, match="too large"):
        sim.load(path)


@pytest.mark.skipif(sys.platform == "win32", reason="it needs the links and modes of Unix")
def test_saving_follows_a_link_and_keeps_the_mode(path):
    path.touch(0o600)
    link = path.with_name("link")
    link.symlink_to(path)
    sim.save(_runs(), link)
    assert link.is_symlink()
    assert sim.load(path) == _runs()
    assert path.stat().st_mode & 0o777 == 0o600


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pipes in folders")
def test_only_a_regular_file_is_replaced(path):
    os.mkfifo(path)
    with pytest.raises(sim.InputError, match="not a regular file"):
        sim.save(_runs(), path)
    assert path.is_fifo()
