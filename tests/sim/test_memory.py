"""Finite memories and codes: their declarations, their layout, and the check values."""

import itertools
import json
import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from reedsolo import ReedSolomonError, RSCodec

import sim
from sim import Experiment, InputError, Model, Run
from sim._files.document import _checksum, from_json, to_json
from sim._kernels.engine import Engine
from sim.declarations import CodeLayout, make_experiment

RING = {"dim": 1, "size": 12, "code": "3/1", "interleave": 4}
STRIP = {"size": 1152, "width": 32, "code": "secded"}


def sites_of(words, word):
    return words.site_at(word, np.arange(words.symbols * words.bits))


def simulate(runs, plan, **model):
    return sim.simulate(Experiment(Model(**model), **plan), runs=runs, seed=1)


@pytest.mark.parametrize(
    ("model", "values"),
    [
        ({"dim": 1, "size": 16}, (0.015109586, 0.015109586, 7.317052508)),
        ({"size": 8, "q": 0.25, "start": "clean"}, (0.212223853, 0.419268008, 14.821649503)),
        ({"dim": 3, "size": 5, "width": 3, "p": 0.5}, (0.147368408, 0.147368408, 17.559168956)),
    ],
)
def test_a_torus_has_the_check_values(model, values):
    result = simulate(100_000, {"times": 100}, **model)
    for name, value in zip(result, values, strict=True):
        assert abs(result[name].mean[0] - value) < 4 * result[name].stderr[0]
    wider = simulate(100_000, {"times": 100}, **model | {"size": model["size"] + 1})["corrupted"]
    assert abs(wider.mean[0] - values[2]) > 10 * wider.stderr[0]


@pytest.mark.parametrize(
    ("model", "survival", "mean"),
    [
        (RING, {5: 0.875, 10: 0.5078125, 30: 0.04134841}, 12.953040),
        (RING | {"scrub": 6}, {5: 0.875, 10: 0.8125, 30: 0.3540926}, 94 / 3),
        (
            {"size": 6, "width": 2, "code": "3x2/1", "interleave": 2},
            {2: 0.75, 5: 0.37890625, 10: 0.10284424},
            5.533289,
        ),
        (
            {"size": 4, "width": 3, "code": "5/2", "scrub": 7, "p": 0.5, "q": 0.6},
            {10: 0.93840922, 40: 0.75627671},
            None,
        ),
        (RING | {"repair": 0}, {0: 1}, 4 * 5 / 2 + 1),
        (RING | {"size": 30, "interleave": 10, "repair": 0}, {0: 1}, 10 * 11 / 2 + 1),
    ],
)
def test_survival_has_the_check_values(model, survival, mean):
    result = simulate(200_000, {"times": [*survival], "steps": 10_000}, **model)
    found, lifetime = result["survival"], result.lifetime
    assert (np.abs(found.mean - [*survival.values()]) <= 4 * found.stderr).all()
    if mean:
        assert abs(lifetime.mean - mean) < 4 * lifetime.mean_error < 0.5


@pytest.mark.parametrize(
    ("design", "mean", "error"),
    [
        ({"interleave": 1}, 5.3, 0.1),
        ({"interleave": 2}, 14.9, 0.3),
        ({"interleave": 4}, 49, 1),
        ({"interleave": 8}, 175, 3),
        ({"interleave": 16}, 393, 6),
        ({"interleave": 8, "scrub": 32}, 790, 70),
        ({"interleave": 8, "scrub": 16}, 5_800, 500),
    ],
)
def test_secded_has_the_sampled_lifetimes(design, mean, error):
    lifetime = simulate(4_000, {"steps": 10**6}, **STRIP, **design).lifetime
    assert abs(lifetime.mean - mean) < 4 * math.hypot(error, lifetime.mean_error)


def test_data_that_lasts_for_ever_has_only_lower_bounds():
    result = simulate(1_000, {"steps": 5_000}, **RING, scrub=4)
    lifetime = result.lifetime
    assert (result["survival"].mean == 1).all()
    assert math.isnan(lifetime.mean) and math.isnan(lifetime.median)
    assert (lifetime.mean_at_least, lifetime.median_at_least) == (5_001, 5_001)
    assert lifetime.survivors == 1_000


def test_a_few_survivors_leave_the_median_known_but_not_the_mean():
    short, long = (simulate(20_000, {"steps": steps}, **RING).lifetime for steps in (30, 1_000))
    assert 0 < short.survivors < 10_000 and not long.survivors
    assert math.isnan(short.mean) and short.mean_at_least < long.mean
    assert short.median == long.median


def test_the_errors_of_mean_and_median_are_their_scatter_from_sample_to_sample():
    engine = Engine(Experiment(Model(**STRIP, interleave=8)))
    samples = [
        sim.Result(engine.experiment, engine.tally(1, range(k, k + 300))).lifetime
        for k in range(0, 60_000, 300)
    ]
    for name in "mean", "median":
        scatter = np.std([getattr(each, name) for each in samples])
        claimed = np.mean([getattr(each, f"{name}_error") for each in samples])
        assert claimed == pytest.approx(scatter, rel=4 / math.sqrt(2 * len(samples)))


def test_until_it_wraps_a_run_is_that_of_the_endless_lattice():
    endless, closed = (Run(Model(size=size), seed=3, steps=500) for size in (None, 200))
    endless.seek(500), closed.seek(500)
    assert np.array_equal(endless.sites % 200, closed.sites)
    assert np.array_equal(endless.spins, closed.spins)


@pytest.mark.parametrize("shape", [{"dim": 1, "size": 10**9}, {"size": 10**9}])
def test_a_vast_memory_takes_room_only_for_the_sites_visited(shape):
    vast, small = (
        simulate(3_000, {"steps": 2_000}, **own, code="8/1", interleave=5)
        for own in (shape, shape | {"size": 4_000})
    )
    assert vast.tally == small.tally  # rows of both sizes hold whole groups


@pytest.mark.parametrize(
    ("symbols", "corrects", "design"),
    [
        (255, 16, {"size": 120, "width": 34, "interleave": 2}),
        (12, 2, {"size": 50, "width": 13, "interleave": 3, "scrub": 150}),
    ],
)
def test_a_real_decoder_reads_the_data_until_the_very_step_of_its_loss(symbols, corrects, design):
    model = Model(code=f"{symbols}x8/{corrects}", **design)
    words, codec = CodeLayout.of(model), RSCodec(2 * corrects, symbols)
    message = np.random.default_rng(1).bytes(symbols - 2 * corrects)
    written = np.unpackbits(np.frombuffer(codec.encode(message), np.uint8))

    def is_read(bits):
        try:
            return codec.decode(np.packbits(bits).tobytes())[0] == message
        except ReedSolomonError:
            return False

    most_mended = 0
    for index in range(6):
        run = Run(model, seed=1, index=index, steps=3_000)
        for t in run.lifetime // 2, run.lifetime - 1, run.lifetime:
            run.seek(t)
            flipped = (run.lattice < 0).ravel(order="F")
            errors = [flipped[sites_of(words, word)] for word in range(words.count)]
            bad = [each.reshape(-1, 8).any(axis=1).sum() for each in errors]
            read = [is_read(written ^ each) for each in errors]
            assert read == [count <= corrects for count in bad]
            assert all(read) == (t < run.lifetime)
            most_mended = max(most_mended, *(count for count in bad if count <= corrects))
    assert most_mended == corrects


@settings(max_examples=100)
@given(
    st.lists(st.integers(1, 13), min_size=1, max_size=3),
    st.integers(1, 5),
    st.integers(1, 3),
    st.integers(1, 14),
)
def test_the_least_distance_is_that_of_the_nearest_of_all_pairs(shape, symbols, bits, interleave):
    words = CodeLayout(symbols, bits, 0, interleave, tuple(shape))
    assume(words.count)
    distances = []
    for word in range(words.count):
        sites = sites_of(words, word).tolist()
        assert words.place_of(np.array(sites)).tolist() == list(range(len(sites)))
        assert {words.word_of(site) for site in sites} == {word}
        places = np.transpose(np.unravel_index(sites, shape, order="F"))
        assert words.number(places).tolist() == sites
        for a, b in itertools.combinations(range(len(sites)), 2):
            apart = np.abs(places[a] - places[b])
            if a // bits != b // bits:
                distances.append(np.minimum(apart, shape - apart).sum())
    assert words.least_distance == min(distances, default=None)


@pytest.mark.parametrize(
    ("text", "stored"),
    [("secded", "72/1"), ("Triple", "3/1"), ("rs", "255x8/16"), (" 7 X 1 / 2", "7/2")],
)
def test_a_code_is_stored_in_one_spelling_and_starts_clean(text, stored):
    model = Model(size=100, code=text)
    assert (model.code, model.start) == (stored, "clean")
    assert Model(size=100, code=text, start="paper").changed["start"] == "paper"
    assert Experiment(model).observe == ("survival",)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"code": "secded"}, "code needs a size"),
        ({"size": 9, "scrub": 5}, "scrub needs a code"),
        ({"size": 9, "interleave": 2}, "interleave needs a code"),
        ({"size": 23, "code": "secded", "interleave": 8}, "529 bits.* takes 576.* at least 24"),
        ({"size": 5, "width": 7, "code": "secded"}, "35 bits.* takes 72.* at least 11"),
        ({"size": 9, "code": "1/72"}, "cannot correct 72 of 1"),
        ({"size": 9, "code": "0/0"}, "words of 1 to"),
        ({"size": 9, "code": "hamming"}, "secded, triple, rs"),
        ({"size": 9, "code": 3}, "Write N/E"),
        ({"size": 10**7, "dim": 3}, "1e\\+21 sites"),
        ({"observe": "survival"}, "without a code"),
        ({"size": 9, "observe": "patch", "patch": 11}, "11 sites on a ring of 9"),
    ],
)
def test_what_cannot_be_is_refused(given, message):
    with pytest.raises(InputError, match=message):
        sim.declarations.make_experiment(given)


def test_a_run_that_visits_too_many_sites_to_follow_is_refused(monkeypatch):
    monkeypatch.setattr("sim._kernels.lattices.coded.LARGEST_MEMORY", 50)
    experiment = Experiment(Model(dim=3, size=1_000, code="1000/999"), steps=5_000)
    with pytest.raises(InputError, match="visit over 50 sites"):
        Engine(experiment, room=16).tally(1, range(2))


@pytest.mark.parametrize("observe", ["survival", "all"])
def test_lifetimes_are_saved_and_added_up_exactly(observe):
    experiment = Experiment(Model(**RING, scrub=6), steps=50, observe=observe)
    whole, first, rest = (
        sim.simulate(experiment, runs=runs, seed=1) for runs in (range(90), range(7), range(7, 90))
    )
    assert from_json(to_json(rest)) + from_json(to_json(first)) == whole
    document = json.loads(to_json(whole))
    assert document["lifetime"]["mean"] is None
    assert document["lifetime"]["survivors"] == whole.lifetime.survivors > 0
    document["tallies"]["lifetime_bins"][0][5] += 1_000
    with pytest.raises(ValueError, match="survival cannot come from 90 runs"):
        from_json(json.dumps(document | {"checksum": _checksum(document)}))


@pytest.mark.parametrize(
    ("parameters", "is_refused"),
    [
        ({"code": "72/71"}, True),
        ({"code": "72/1", "scrub": 10, "observe": "corrupted"}, True),
        ({"code": "72/1"}, False),
        ({"code": "72/3"}, False),
    ],
)
def test_a_run_that_is_sure_to_visit_too_many_sites_is_refused_early(parameters, is_refused):
    engine = Engine(make_experiment({"dim": 3, "size": 10**6, "steps": 10**8, **parameters}))
    first_room = engine.room
    if is_refused:
        with pytest.raises(InputError, match="steps lets a run visit over"):
            engine.tally(1, range(1))
    else:
        assert engine.tally(1, range(1)).runs.size == 1
    assert engine.room == first_room
