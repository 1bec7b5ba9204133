"""A program written against release 1.1. It uses every name in that release's reference.

`program.txt` is what that release printed. Neither file may change.
"""

from contextlib import closing
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import batui
import sim
import theory
from theory import exact, limit, scattered

# A later release may add observables, columns and variables, so the program asks for these by name.
OBSERVABLES = ["m_origin", "m_agent", "corrupted", "profile", "correlation", "patch", "visits"]
OBSERVABLES += ["autocorrelation", "msd", "damage", "survival"]
MODEL = "dim p q start width repair bias agents size code interleave scrub"
CSV = (
    "observable t x mean stderr runs exact continuum z dim p q start width repair bias agents "
    "steps patch seed size code interleave scrub scattered least_distance"
)
SUFFIXES = ["", "_stderr", "_exact", "_continuum", "_z"]
MEASURED_LIFETIME = "survivors mean median mean_at_least median_at_least mean_error median_error"
LIFETIME = f"{MEASURED_LIFETIME} exact_mean exact_median scattered_mean scattered_median"
HOW = {"workers": 1, "scheduler": None, "progress": False}


def show(name, *values):
    """Print numbers and texts, or arrays of them, on one line."""
    cells = [cell for value in values for cell in np.ravel(value).tolist()]
    print(name, *(f"{cell:.10g}" if isinstance(cell, int | float) else cell for cell in cells))


def show_attributes(name, owner, attributes):
    for attribute in attributes.split():
        show(f"{name}.{attribute}", getattr(owner, attribute))


def show_frame(name, frame, columns):
    """Print those columns in the order that the frame gives them."""
    known = [column for column in frame.columns if column in columns.split()]
    show(f"{name}.columns", known)
    for column in known:
        show(f"{name}.{column}", frame[column].to_numpy())


def show_dataset(name, dataset, variables, attributes):
    for variable in variables:
        array = dataset[variable]
        show(f"{name}.{variable}", array.dims, array.shape, array.values)
    for attribute in attributes.split():
        show(f"{name}.attrs.{attribute}", dataset.attrs[attribute])
    show(f"{name}.attrs.batui_version", dataset.attrs["batui_version"] == batui.__version__)


def show_plot(name, plot, /, **arguments):
    ax = Figure().add_subplot()
    show(f"{name}.plot", plot(ax=ax, **arguments) is ax, ax.has_data())


def survival_variables():
    curves = [f"survival{suffix}" for suffix in [*SUFFIXES, "_scattered"]]
    return curves + [f"lifetime_{field}" for field in LIFETIME.split()]


def models():
    walk = {"dim": 2, "p": 0.9, "q": 0.7, "start": "clean", "repair": 0.2, "bias": 0.5, "agents": 2}
    memory = batui.Model(**walk, width=3, size=4, code="triple", interleave=2, scrub=5)
    for model in (memory, batui.Model(dim=2, width=3), batui.Model(q=1, repair=1)):
        show_attributes("Model", model, f"{MODEL} is_variant max_steps rings travel_axes")
        for name, value in sorted(model.changed.items()):
            show("Model.changed", name, value)
    show("Model.code", [batui.Model(size=64, code=code).code for code in ("secded", "rs", "5x2/1")])
    show("same", batui.Model is sim.Model, batui.Run is sim.Run, batui.InputError is sim.InputError)
    try:
        batui.Model(size=0)
    except batui.InputError as error:
        is_explained = error.problem in str(error)
        show("InputError", error.parameter, isinstance(error, ValueError), is_explained)


def results():
    model = {"dim": 1, "q": 0.5, "size": 6, "code": "3/1", "interleave": 2}
    plan = {"steps": 9, "observe": "all", "times": [3, 9], "snapshots": 4, "patch": 3, "wait": 3}
    result = batui.simulate(**model, **plan, runs=30, seed=2, error=None, resume=None, **HOW)
    show("Result", isinstance(result, batui.Result), isinstance(result.result, sim.Result))
    show("Result", result.model == batui.Model(**model), result.experiment.steps)
    show("Result", [name for name in result if name in OBSERVABLES])
    show("Result.theory", result.theory == theory.Parameters(**model))
    show_attributes("Result", result, "runs seed interrupted")
    show_attributes("lifetime", result.lifetime, f"runs {LIFETIME} z")
    for answer in (result.exact, result.continuum):
        show("answer", answer(name="m_origin", t=[2, 5]), answer(name="profile", t=5, x=[0, 1]))
    show("answer", result.exact(name="survival", t=20), result.exact(name="damage", t=5, x=1))
    for name in OBSERVABLES:
        fields = "observable runs t x mean stderr exact continuum z scattered"
        show_attributes(name, result[name], fields)

    survival = result["survival"]
    show("Estimate", isinstance(survival, batui.Estimate), survival.in_words(index=1))
    show("Estimate.where", survival.where(keep=survival.t > 3).mean, survival.where(keep=[0]).t)
    show_frame("Estimate", result["damage"].to_dataframe(), CSV)
    show_plot("Estimate", survival.plot, label="a label")
    show_plot("Result", result.plot, name="damage", label="a label")

    frame = result.to_dataframe()
    show("Result.columns", list(frame.columns[: len(CSV.split())]))
    rows = frame[frame["observable"].isin(OBSERVABLES)]
    show("Result.rows", rows["observable"].unique().tolist(), len(rows))
    curves = [name + suffix for name in OBSERVABLES[:-1] for suffix in SUFFIXES]
    axes = ["t", "snapshot", "x", "patch_sum", "visit_count", "corrupted_count", "wait"]
    attributes = "dim p q start bias agents size code interleave steps patch runs seed"
    show_dataset("Result", result.to_xarray(), curves + survival_variables() + axes, attributes)

    result.save(path="result.json")
    show("load", batui.load(path="result.json") == result)


def lifetimes():
    """Every run loses its data in the first of these, and few do in the second."""
    for memory in ({"steps": 200}, {"steps": 8, "scrub": 4, "q": 0.5}):
        result = batui.simulate(dim=1, size=6, code="3/1", **memory, times=None, runs=30, seed=3)
        show_attributes("lifetime", result.lifetime, f"runs {LIFETIME} z")
        show_attributes("sim.lifetime", result.result.lifetime, f"runs {MEASURED_LIFETIME}")
        show_frame("lifetime", result.to_dataframe().tail(3), CSV)


def long_work():
    rough = batui.simulate(dim=1, steps=5, runs=20, seed=4)
    finer = batui.simulate(resume=rough, runs=50)
    show("resume", finer.runs, finer.seed, finer["corrupted"].mean)
    for error in ("corrupted=10%", {"m_agent": 0.05}):
        precise = batui.simulate(resume=finer, error=error, runs=5000)
        show("error", precise.runs, precise["corrupted"].stderr[-1], precise["m_agent"].stderr[-1])


def sweeps():
    swept = {"code": ["3/1", "2/0"], "interleave": [2, 1]}
    fixed = {"dim": 1, "size": 6, "times": [2, 12]}
    grid = batui.sweep(**swept, **fixed, runs=20, seed=5, error=None, resume=None, **HOW)
    show("Sweep", isinstance(grid, batui.Sweep), list(grid), grid.interrupted)
    for name, values in grid.swept.items():
        show("Sweep.swept", name, values)
    for point, result in zip(grid.points, grid.results, strict=True):
        show("Sweep.points", point["code"], point["interleave"], result.lifetime.mean_at_least)
    show("Sweep.sel", grid.sel(code="3/1", interleave=2)["survival"].mean)
    show("Sweep.sel", isinstance(grid.sel(code="3/1"), batui.Sweep), [*grid.sel(code="3/1").swept])
    show("Sweep.resume", batui.sweep(resume=grid, runs=25)["survival"].runs)

    survival = grid["survival"]
    show("SweptEstimate", isinstance(survival, batui.SweptEstimate))
    fields = "observable runs t x mean stderr exact continuum z scattered"
    show_attributes("SweptEstimate", survival, fields)
    show("SweptEstimate.swept", survival.swept["code"], survival.swept["interleave"])
    show("SweptEstimate.where", survival.where(keep=survival.swept["interleave"] == 2).mean)
    show("SweptEstimate.last", survival.last.t, survival.last.mean)

    show_plot("Sweep", grid.plot, name="survival", against="interleave")
    show_frame("Sweep", grid.to_dataframe(), CSV)
    variables = [*survival_variables(), "runs", "code", "interleave", "t"]
    show_dataset("Sweep", grid.to_xarray(), variables, "dim p q start size steps runs seed")
    grid.save(path="grid")
    files = sorted(path.name for path in Path("grid").glob("*.json"))
    show("Sweep.save", files, batui.load(path="grid") == grid)

    rings = batui.sweep(size=[5, None], dim=1, times=[4], runs=20, seed=5)
    show_dataset("sizes", rings.to_xarray(), ["size", "corrupted", "corrupted_exact"], "dim")


def damage_and_place(state):
    return [(state.spins < 0).sum(), state.positions[0, 0]]


def origin_spin(state):
    return state.spins[state.origin]


def measurements():
    model = {"dim": 1, "q": 0.5, "size": 6, "code": "3/1"}
    plan = {"steps": 9, "times": [4, 9], "samples": True, "seed": 6}
    found = batui.measure(damage_and_place, **model, **plan, runs=5, error=None, resume=None, **HOW)
    show("Measurement", isinstance(found, batui.Measurement), found.model == batui.Model(**model))
    show("Measurement", found.samples.shape, found.mean.shape, found.theory.size)
    show_attributes("Measurement", found, "samples mean stderr name t runs seed interrupted")
    for answer in (found.exact, found.continuum):
        show("answer", answer(name="corrupted", t=found.t), answer(name="profile", t=4, x=1))
    show_plot("Measurement", found.plot, label="a label")
    columns = f"run t index_0 value mean stderr runs {MODEL} seed"
    show_frame("means", found.to_dataframe(samples=False), columns)
    show_frame("samples", found.to_dataframe(samples=True), columns)
    variables = [found.name, f"{found.name}_stderr", f"{found.name}_samples", "t", "run"]
    show_dataset("Measurement", found.to_xarray(), variables, "dim p q start size code runs seed")
    found.save(path="found.npz")
    again = batui.load(path="found.npz")
    show("resume", batui.measure(damage_and_place, **model, **plan, runs=7, resume=again).samples)

    means = batui.measure(function=origin_spin, dim=1, steps=6, samples=False, error=0.1, seed=6)
    show_attributes("no_samples", means, "mean stderr t runs")
    show_frame("no_samples", means.to_dataframe(), columns)
    show_dataset("no_samples", means.to_xarray(), ["origin_spin", "origin_spin_stderr"], "runs")


def states():
    def show_state(name, attributes, **arguments):
        seen = {}

        def keep(state):
            seen.update({each: np.copy(getattr(state, each)) for each in attributes.split()})
            return isinstance(state, batui.State) and state.spins.dtype == np.int32

        show("State", batui.measure(keep, **arguments, steps=5, runs=range(3, 4), seed=7).samples)
        for attribute, value in seen.items():
            show(f"{name}.{attribute}", value.shape, value)

    always = "spins origin positions t run"
    show_state("dense", always, dim=2, dense=True, reach=1)
    show_state("listed", f"{always} sites", dim=2, dense=False)
    show_state(
        "replayed", f"{always} path visits", dim=1, agents=2, path=True, visits=True, reach=0
    )
    try:
        batui.measure(lambda state: 1 // (int(state.run) - 2), dim=1, steps=3, runs=4, seed=7)
    except batui.MeasureError as error:
        show("MeasureError", isinstance(error, RuntimeError), error.run, error.seed, error.t)


def runs():
    memory = batui.Model(dim=2, q=0.5, agents=2, size=3, code="3/1", scrub=3)
    for model in (memory, batui.Model(dim=1)):
        run = batui.Run(model=model, seed=8, index=2, steps=30)
        run.seek(t=11)
        run.step(steps=-2)
        run.step()
        show("Run", run.model == model, run.corrupted_at(t=20), run.lattice.shape, run.scrubs.shape)
        show_attributes("Run", run, "seed index steps t positions corrupted corrupted_history")
        show_attributes("Run", run, "lattice origin sites spins flips visits path lifetime scrubs")
        show("Run.inspect", run.inspect(site=(0,) * model.dim))
    show_plot("Run", run.plot)


def ensembles():
    model = sim.Model(dim=1, size=6, code="3/1")
    plan = {"steps": 12, "times": [3, 12], "snapshots": 4, "patch": 3, "wait": 3}
    experiment = sim.Experiment(model=model, observe=["corrupted", "damage", "survival"], **plan)
    show_attributes("Experiment", experiment, "steps times snapshots patch wait ends_at_loss")
    show("Experiment", experiment.model == model, [each.value for each in experiment.observe])
    for name in [*MODEL.split(), *plan]:
        show("Experiment.parameters", name, experiment.parameters[name])
    show(
        "Experiment", experiment.sites(t=4), *experiment.points(observable=sim.Observable.SURVIVAL)
    )
    show("Observable", [sim.Observable[name.upper()] == name for name in OBSERVABLES])
    show("Observable", sim.Observable.M_ORIGIN.value, sim.Observable.DAMAGE.value)

    first = sim.simulate(experiment=experiment, runs=range(20), seed=9, workers=1, resume=None)
    whole = sim.simulate(experiment, runs=30, resume=first)
    arguments = {"runs": [range(20), range(20, 30)], "seed": 9, "workers": 1, "resume": first}
    with closing(sim.ensemble(experiment=experiment, **arguments)) as growing:
        *_, last = growing
    show("sim.Result", isinstance(last, sim.Result), last.experiment == experiment)
    show("sim.Result", last.runs, last.seeds, last.tally == whole.tally, last.tally == first.tally)
    show("sim.Result", list(last))
    show_attributes("least_corrupted", last.least_corrupted, "corrupted seed run")
    show_attributes("most_corrupted", last.most_corrupted, "corrupted seed run")
    damage = last["damage"]
    show_attributes("sim.Estimate", damage, "observable t x mean stderr runs")
    show("sim.Estimate", isinstance(damage, sim.Estimate), damage.where(keep=damage.x > 0).mean)
    show("jackknife", *sim.jackknife(np.multiply, last["corrupted"], last["survival"]))
    sim.save(result=last, path="last.json", command="a program")
    show("sim.load", sim.load(path="last.json") == last)

    until_lost = sim.simulate(sim.Experiment(model, steps=12), runs=5, seed=9)
    extremes = until_lost.least_corrupted, until_lost.most_corrupted
    show("ends_at_loss", until_lost.experiment.ends_at_loss, extremes)


def theories():
    params = theory.Parameters(dim=1, q=0.5, start=None, size=6, code="triple", interleave=2)
    scrubbed = theory.Parameters(dim=1, q=0.5, repair=0.2, size=6, code="3/1", scrub=4)
    for memory in (params, scrubbed):
        fields = "start size code interleave scrub rings sites repair_chance"
        show_attributes("Parameters", memory, fields)
        for source in (exact, scattered):
            show("survival", source.survival(params=memory, t=[0, 3, 20]))
            show("mean_lifetime", source.mean_lifetime(params=memory))
            show("median_lifetime", source.median_lifetime(params=memory))
    line, ring = theory.Parameters(dim=1), theory.Parameters(dim=1, size=7)
    show("Parameters", line.rings, line.sites, line.words is None, params.words is None)
    for source in (exact, limit):
        show("damage", source.damage(params=line, t=8, n=[1, 3]))
        show("damage", source.damage(params=line, t=8, n=0, span=4))
        show("ring", source.corrupted(params=ring, t=30), source.msd(params=ring, t=30))
        show("ring", source.profile(params=ring, t=30, x=[0, 3]))


if __name__ == "__main__":
    models()
    results()
    lifetimes()
    long_work()
    sweeps()
    measurements()
    states()
    runs()
    ensembles()
    theories()
