"""Several plans of one district, each started from the pool of the one before."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import InfeasibleError, InputError, Note
from ..gis import Inputs
from ..progress import Listener, Progress, StopRequest
from ..results.plan import Front, Plan, Sweep
from ..scenario import Scenario
from ..scenario_file import with_settings
from .run import Planner, prepare, study_of

SAME = 1e-6


def pareto(
    inputs: Inputs,
    scenario: Scenario | None = None,
    points: int = 5,
    *,
    progress: Listener | None = None,
    stop: StopRequest | None = None,
) -> Front:
    """The least cost, the least emissions, and the least cost under evenly spaced emission limits between them.

    A point that another one dominates or repeats is left out, with a note on the first plan.
    """
    if points < 2:
        raise InputError(f"A Pareto front needs at least 2 points, not {points}. Raise --points.")
    scenario = scenario or Scenario()
    with Planner.open(scenario, progress, stop) as planner:
        study = prepare(inputs, scenario)
        plans: list[Plan] = []
        notes: list[Note] = []

        def add(settings: dict[str, str | float]) -> None:
            if plans and planner.should_stop():
                return
            planner.progress = _numbered(progress, "Point", len(plans) + len(notes) + 1, points)
            changed = replace(study, scenario=with_settings(scenario, settings))
            try:
                plans.append(planner.plan(changed, plans[-1].pool if plans else None))
            except InfeasibleError as error:
                if not plans:
                    raise
                notes.append(Note(f"A point of the front is left out. {error}"))

        add({"objective": "totex"})
        add({"objective": "gwp"})
        highest, lowest = plans[0].summary.gwp_kg, plans[-1].summary.gwp_kg
        # From tight to loose, so that each point starts from a plan that meets its limit.
        for limit in np.linspace(lowest, highest, points)[1:-1] if highest > lowest else ():
            add({"objective": "totex", "limits.gwp_kg": float(limit)})
    return _undominated(plans, points, notes, planner.stopped)


def _undominated(plans: Sequence[Plan], points: int, notes: list[Note], stopped: bool) -> Front:
    kept: list[Plan] = []
    for one in sorted(plans, key=lambda one: (one.summary.totex, one.summary.gwp_kg)):
        if not kept or one.summary.gwp_kg < kept[-1].summary.gwp_kg - SAME * abs(one.summary.gwp_kg):
            kept.append(one)
    if len(kept) < points:
        why = "the run was stopped" if stopped else "no others were found that are cheaper or cleaner"
        note = Note(f"The front has {len(kept)} of the {points} points asked for, since {why}.")
        kept[0] = replace(kept[0], notes=(*kept[0].notes, *notes, note))
    return Front(tuple(kept))


def sweep(
    inputs: Inputs,
    scenario: Scenario | None,
    key: str,
    values: Sequence[float],
    *,
    warm: Plan | None = None,
    progress: Listener | None = None,
    stop: StopRequest | None = None,
) -> Sweep:
    """Plan the scenario, and again with the setting `key` at each of `values`.

    A stop keeps the plans made so far. A value with no feasible plan is left out, with a note on the base plan.
    """
    scenario = scenario or Scenario()
    variants = [with_settings(scenario, {key: value, "solver.explain_up_to": 0}) for value in values]
    with Planner.open(scenario, progress, stop) as planner:
        study = prepare(inputs, scenario)
        base = planner.plan(study, warm.pool if warm else None)
        plans: dict[float, Plan] = {}
        for number, (value, variant) in enumerate(zip(values, variants, strict=True), 1):
            if planner.should_stop():
                break
            planner.progress = _numbered(progress, "Variant", number, len(variants))
            try:
                plans[value] = planner.plan(study_of(study.district, inputs, variant), base.pool)
            except InfeasibleError as error:
                base = replace(base, notes=(*base.notes, Note(f"{key} = {value} is left out of the sweep. {error}")))
    return Sweep(base, key, tuple(plans), tuple(plans.values()))


def _numbered(progress: Listener | None, what: str, number: int, count: int) -> Listener | None:
    if progress is None:
        return None

    def hear(event: Progress) -> None:
        progress(replace(event, phase=f"{what} {number} of {count}: {event.phase}"))

    return hear
