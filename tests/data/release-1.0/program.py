"""A program written against release 1.0. It uses every public name, and prints what it finds.

`program.txt` is what that release printed. Neither file may change.
"""

import dataclasses
import pickle

import numpy as np

import batui
import sim
import sim.field
import theory
from theory import continuum, exact, limit, schrodinger


def show(name, *values):
    numbers = np.concatenate([np.ravel(value) for value in values]).astype(float)
    print(name, *(f"{number:.10g}" for number in numbers))


def experiments():
    model = sim.Model(dim=2, p=0.9, q=0.7, start="clean", width=3, repair=0.2, bias=0.5, agents=2)
    show("Model", model.dim, model.p, model.q, model.width, model.repair, model.bias, model.agents)
    show("Model", model.start == "clean", model.is_variant, model.max_steps)
    show("Model", dataclasses.replace(model, repair=0.7).repair is None, model in {model})
    show(
        "Model", dataclasses.asdict(sim.Model())["dim"], pickle.loads(pickle.dumps(model)) == model
    )
    plan = {"observe": "visits,msd", "times": [2, 9], "snapshots": 5, "patch": 3, "wait": 2}
    experiment = sim.Experiment(model=model, steps=1e1, **plan)
    show("Experiment", experiment.steps, experiment.times, experiment.snapshots, experiment.wait)
    show("Experiment", experiment.patch, experiment.sites(t=5), experiment.model == model)
    show("Experiment", *experiment.points(observable=sim.Observable.AUTOCORRELATION))
    show("Experiment", dataclasses.replace(experiment, patch=5).patch)
    print("observe", *experiment.observe)
    for name in ["m_origin", "m_agent", "corrupted", "profile", "correlation", "patch", "visits"]:
        observable = sim.Observable(name)
        show(observable.value, observable.is_spin, observable.is_histogram, observable == name)
    show("Observable", sim.Observable.MSD.is_spin, sim.Observable["AUTOCORRELATION"].is_spin)
    try:
        sim.Model(q=2)
    except sim.InputError as error:
        print(
            "InputError",
            error.parameter,
            isinstance(error, ValueError),
            error.problem in str(error),
        )


def ensembles():
    experiment = sim.Experiment(sim.Model(dim=1, q=0.5), times=[4, 20])
    first = sim.simulate(experiment=experiment, runs=40, seed=1, workers=1)
    *_, last = sim.ensemble(experiment, runs=[range(70)], seed=1, workers=2, resume=first)
    rest = sim.simulate(experiment, runs=range(40, 70), seed=1)
    show("Result", first + rest == last, sim.Result(experiment).runs, last.runs, last.seeds)
    show("Result", last.least_corrupted, last.most_corrupted.run, last.experiment == experiment)
    sim.save(result=last, path="last.json", command="a program")
    show("load", sim.load(path="last.json") == last, batui.load(path="last.json").result == last)
    count = last["corrupted"]
    show("Estimate", isinstance(count, sim.Estimate), count.t, count.x is None, count.runs)
    show("Estimate", count.mean, count.stderr, count.where(keep=count.t > 4).mean)
    show("jackknife", *sim.jackknife(np.divide, count, last["m_agent"]))
    print("Estimate", count.observable)


def runs():
    run = sim.Run(model=sim.Model(dim=2, q=0.8, agents=2), seed=5, index=3, steps=12)
    run.seek(t=9)
    run.step(steps=-2)
    run.step()
    show("Run", run.t, run.seed, run.index, run.steps, run.model.dim, run.corrupted, run.positions)
    show("Run", run.sites, run.spins, run.flips, run.visits, run.path, run.corrupted_history)
    show("Run", run.inspect(site=(0, 0)))


def comparisons():
    model = {"dim": 2, "p": 0.9, "q": 0.7, "start": "clean", "width": 3, "repair": 0.2, "agents": 2}
    plan = {"steps": 6, "observe": "all", "times": [2, 6], "snapshots": 3, "patch": 3, "wait": 2}
    comparison = batui.simulate(**model, bias=0, **plan, runs=50, seed=2, workers=1)
    dataset = comparison.to_xarray()
    names = "m_origin m_agent corrupted profile correlation patch visits autocorrelation msd"
    for name in names.split():
        m = comparison[name]
        show(name, m.t, [] if m.x is None else m.x, m.mean, m.stderr, m.exact, m.continuum, m.z)
        for suffix in ("", "_stderr", "_exact", "_continuum", "_z"):
            show(name + suffix, dataset[name + suffix].values)
        print(name, *dataset[name].dims, dataset[name].attrs["long_name"])
    print("attrs", *(dataset.attrs[name] for name in [*model, "bias", "steps", "patch", "seed"]))
    show("attrs", dataset.attrs["runs"], dataset.attrs["batui_version"] == batui.__version__)


def fields():
    field = sim.field.Field(
        dim=2,
        shape="tophat",
        length=1,
        diffusion=1,
        coupling=2,
        paths=20,
        seed=1,
        step=0.1,
        workers=1,
    )
    averages = [
        field.magnetization(r=[0, 1], t=2),
        field.dose(r=1, t=2),
        field.smeared_magnetization(t=2),
        field.agent_magnetization(t=2),
        field.global_magnetization(t=2),
    ]
    for average in averages:
        show("Field", average.mean, average.stderr, average.samples.shape)
    show("Average", sim.field.Average(samples=np.array([1.0, 2.0])).stderr)


def theories():
    params = theory.Parameters(dim=2, p=0.9, q=0.7, start="clean", width=3, repair=0.7, agents=1)
    show("Parameters", params.diffusion, params.coupling, params.cross_section, params.open_axes)
    show("Parameters", params.first_spin, params.relaxation, params.equilibrium)
    for source in (exact, limit):
        for function in (source.m_origin, source.m_agent, source.corrupted, source.msd):
            show(function.__name__, function(params=params, t=[3, 300]))
        show("profile", source.profile(params=params, t=30, x=2))
        show("correlation", source.correlation(params=params, t=30, x=2))
        show("autocorrelation", source.autocorrelation(params=params, t=30, wait=3))
        show("visits", source.visits(params=params, t=30, n=2))
        show("patch", source.patch(params=params, t=4, total=1, size=3))
    show("conditional", exact.conditional(params=params, t=6, site=1, agent=(2, 0)))

    both = {"diffusion": 0.5, "coupling": 2.0}
    for name in ["magnetization", "deficit", "near_asymptote", "ballistic_tail", "correlation"]:
        show(name, getattr(continuum, name)(x=3, t=20, **both))
    for name in ["atom", "correlation_ratio", "diffusive_tail"]:
        show(name, getattr(continuum, name)(x=3, t=20, diffusion=0.5))
    for name in ["global_magnetization", "global_rate", "origin_asymptote", "typical"]:
        show(name, getattr(continuum, name)(t=20, **both))
    for function in (continuum.density, continuum.cumulative):
        show(function.__name__, function(phi=0.3, x=3, t=20, **both))
    for function in (continuum.planar_density, continuum.planar_cumulative):
        show(function.__name__, function(phi=0.3, t=20, cutoff=1.5, **both))
    for function in (continuum.planar_magnetization, continuum.planar_global_magnetization):
        show(function.__name__, function(t=20, cutoff=1.5, **both))
    show("moment", continuum.moment(n=2, x=3, t=20, **both))
    show("plateau", continuum.plateau(dim=3, cutoff=1.5, **both))
    show("fractional", continuum.fractional_magnetization(t=20, dim=1.5, **both))
    show("arcsine_law", continuum.arcsine_law(t=20, wait=3))

    smeared = {"dim": 2, "shape": "gaussian", "length": 1.0, **both}
    show("schrodinger", schrodinger.magnetization(r=1, t=5, **smeared))
    show("schrodinger", schrodinger.smeared_magnetization(t=5, **smeared))
    show("schrodinger", schrodinger.global_magnetization(t=5, **smeared))


if __name__ == "__main__":
    for part in (experiments, ensembles, runs, comparisons, fields, theories):
        part()
