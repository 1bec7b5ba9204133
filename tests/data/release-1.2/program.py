"""A program written against release 1.2. It uses the names that are new in that release.

`program.txt` is what that release printed. Neither file may change.
"""

import numpy as np

import batui
import sim
import theory
from theory import exact, limit

MEMORY = {"dim": 1, "size": 12, "code": "3/1"}


def show(name, *values):
    """Print numbers and texts, or arrays of them, on one line."""
    cells = [cell for value in values for cell in np.ravel(value).tolist()]
    print(name, *(f"{cell:.10g}" if isinstance(cell, int | float) else cell for cell in cells))


def origins():
    for origin in (5, "random"):
        model = batui.Model(**MEMORY, origin=origin)
        run = batui.Run(model, seed=1, index=3, steps=30)
        show("Run", model.origin, run.origin_site, run.lifetime)
        params = theory.Parameters(**MEMORY, origin=origin)
        show("Parameters", params.origin, exact.mean_lifetime(params))
        result = batui.simulate(**MEMORY, origin=origin, steps=100, runs=30, seed=2)
        show("Result", result.lifetime.mean, result.to_dataframe()["origin"].unique().tolist())
        found = batui.measure(
            lambda state: state.spins.sum(), **MEMORY, origin=origin, steps=5, runs=4, seed=3
        )
        show("Measurement", found.model.origin, found.samples)


def swept_lifetimes():
    grid = batui.sweep(**MEMORY, origin="random", interleave=[1, 2], steps=200, runs=20, seed=4)
    lifetime = grid.lifetime
    show("Sweep.lifetime", lifetime.swept["interleave"], lifetime.mean, lifetime.exact_mean)


def deficits():
    line = theory.Parameters(dim=1, q=0.5)
    for source in (exact, limit):
        show("deficit", np.log10(source.deficit(params=line, t=100, x=[0, 10, 80])))
    experiment = sim.Experiment(sim.Model(dim=1), steps=4, observe="deficit", rare=True)
    deficit = sim.simulate(experiment, runs=8, seed=5)[sim.Observable.DEFICIT]
    show("Experiment", experiment.rare, experiment.has_whole_runs)
    show("sim.Estimate", deficit.is_rare, deficit.x, deficit.mean)


def rare_events():
    job = {"dim": 1, "start": "clean", "snapshots": 4, "rare": True, "runs": 8, "seed": 6}
    result = batui.simulate(**job, q=0.5)
    damage = result["damage"]
    show("Experiment", result.experiment.rare, result.experiment.has_whole_runs)
    show("Estimate", damage.is_rare, damage.runs, damage.x, damage.mean, damage.stderr)
    show("Sweep", batui.sweep(**job, q=[0.25, 0.5]).sel(q=0.5) == result)


if __name__ == "__main__":
    origins()
    swept_lifetimes()
    deficits()
    rare_events()
