"""The live screen.

    instrument  the state behind the screen: a `setup`, a `player` and a `feed`
    player      one run, moving in time
    feed        the ensemble, on a background thread, as frozen snapshots
    lattice/    from a run to a picture: viewport, raster, canvas, painter
    panels/     widgets, which only draw that state
    dialogs/    the form, prompts and help
    screen, keys, app   the layout, what each key does, and the Textual application

The first picture must not wait for numba, scipy or plotext, so only background threads and the
code that draws their snapshots import them.
"""
