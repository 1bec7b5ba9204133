import math
from dataclasses import asdict, replace

import pytest

from sim import Experiment, InputError, Model, Run


def test_the_defaults():
    experiment = Experiment(Model())
    assert experiment.model == Model(dim=2, p=1, q=1, start="Paper")
    assert experiment.steps == 10_000
    assert experiment.observe == ("m_origin", "m_agent", "corrupted")
    assert experiment.times[:12] == (1, 2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 25)
    assert experiment.times[-2:] == (7943, 10_000)
    assert experiment.snapshots == (100, 1_000, 10_000)
    assert experiment.patch == 21


def test_the_last_step_is_measured_and_given_times_set_the_length():
    assert Experiment(Model(), steps=150).times[-2:] == (126, 150)
    assert Experiment(Model(), steps=1).times == (1,)
    assert Experiment(Model(), times=[1e5, 0, 10, 10]).steps == 100_000


def test_a_profile_covers_the_damage_with_a_bounded_number_of_sites():
    experiment = Experiment(Model(dim=1), steps=10**9)
    assert experiment.sites(3) == range(-3, 4)
    far = experiment.sites(10**9)
    assert 0 in far
    assert len(far) <= 2_001
    assert far[-1] > 5.9 * math.sqrt(10**9)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Model(dim=7), "dim must be a whole number from 1 to 6, not 7"),
        (lambda: Model(dim=1.5), "not 1.5"),
        (lambda: Model(q=math.nan), "q must be a number from 0 to 1, not nan"),
        (lambda: Model(p=-0.1), "p must be a number"),
        (lambda: Model(start="cleen"), "Did you mean clean?"),
        (lambda: Model(dim=1, width=4), "width needs two or more dimensions"),
        (lambda: Model(agents=0), "agents must be"),
        (lambda: Experiment(Model(dim=3), steps=1e9), "to 100,000,000 for this model"),
        (lambda: Experiment(Model(), steps=10, times=[11]), "(the last step), not 11"),
        (lambda: Experiment(Model(), times=[]), "times needs at least one"),
        (lambda: Experiment(Model(), times=range(10**9)), "at most 2,000 times"),
        (lambda: Experiment(Model(), patch=20), "patch must be odd"),
        (lambda: Experiment(Model(), observe="profil"), "Did you mean profile?"),
        (lambda: Experiment(Model(), times=10, wait=50), "wait cannot be 50"),
        (lambda: Experiment(Model(bias=1), steps=1e7, observe="all"), "cannot have visits after"),
        (lambda: Run(Model(), seed=-1), "seed must be"),
        (lambda: Run(Model(), seed=1, steps=5).seek(6), "t must be a whole number from 0 to 5"),
    ],
)
def test_a_mistake_is_named(make, words):
    with pytest.raises(InputError) as caught:
        make()
    assert words in str(caught.value)


@pytest.mark.parametrize("start", [{}, {"start": "paper"}, {"start": "clean"}])
@pytest.mark.parametrize("code", [None, "triple"])
@pytest.mark.parametrize("change", [{"code": None}, {"code": "triple"}, {"q": 0.5}])
@pytest.mark.parametrize("new_start", [{}, {"start": "paper"}, {"start": "clean"}])
def test_replace_gives_what_the_constructor_does(start, code, change, new_start):
    given = {"size": 9, "code": code, **start}
    copy = replace(replace(Model(**given)), **change, **new_start)
    assert copy == Model(**given | change | new_start)


def test_a_start_that_is_taken_from_another_model_counts_as_chosen():
    plain = Model(size=9)
    assert Model(size=9, code="triple", start=plain.start).start == "paper"
    assert type(plain.start) is str
    assert vars(plain) == asdict(plain)
