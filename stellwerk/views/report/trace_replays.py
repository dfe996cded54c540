"""The traces that a report can step through, and the scene after each of their steps."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING, Any, NamedTuple

from stellwerk.api.logic.traces import RELAY_ACTORS
from stellwerk.runtime.settling_engine import Unsettled, engine_for
from stellwerk.runtime.watch import Watch
from stellwerk.views.diagram.scenes import Scene, SceneBuilder, visible
from stellwerk.views.diagram.track_drawing import key

if TYPE_CHECKING:
    from stellwerk.api.assembly import Assembly
    from stellwerk.api.checking import CheckResult, PropertyResult
    from stellwerk.model.diagnostics import Step
    from stellwerk.model.station import Station

_ORDER = ("violated", "error", "warning", "note", "proved")
_NOUNS_OF_SUBJECTS = {
    "claim": ("lever", "signal"),
    "signal-unlocked": ("signal",),
    **dict.fromkeys(("wrong-arm", "signal-into-occupied", "opposing-signals", "approach-locking"), ("signal",)),
    **dict.fromkeys(("signal-against-train", "signal-clears-again", "beyond-table"), ("signal",)),
    "wrong-direction": ("end",),
    "level-crossing": ("crossing",),
}


class ShownTrace(NamedTuple):
    """`verdict` is that of a property, or the severity of a finding. The keys in `blamed` are marked at the end."""

    verdict: str
    name: str
    steps: tuple[Step, ...]
    blamed: list[str]


def shown_traces(result: CheckResult) -> list[ShownTrace]:
    traces = [
        ShownTrace(p.verdict, p.name, p.trace, _blamed(result.station, p) if p.verdict == "violated" else [])
        for p in result.properties
        if (p.verdict == "violated" and not p.possible) or (p.trace and p.kind == "claim")
    ]
    traces += [
        ShownTrace(finding.severity, finding.message, finding.trace, [key("signal", name) for name in finding.subjects])
        for finding in result.findings
        if finding.trace
    ]
    return sorted(traces, key=lambda trace: (_ORDER.index(trace.verdict), len(trace.steps)))


def _blamed(station: Station, prop: PropertyResult) -> list[str]:
    if prop.kind == "facing-point-lock":
        points, lever = prop.subjects
        return [key("track", points), key("bolt", points), key("lever", lever)]
    if prop.kind == "flank" and station.layout:
        guarded, protection = prop.subjects
        # A signal and points may have the same name. The property stands where its protection is declared.
        signal = station.layout.signals.get(protection)
        is_signal = signal is not None and signal.location == prop.location
        return [key("track", guarded), key("signal" if is_signal else "track", protection)]
    return [key(noun, name) for noun in _NOUNS_OF_SUBJECTS.get(prop.kind, ("track",)) for name in prop.subjects]


def replays(station: Station, assembly: Assembly, traces: list[ShownTrace]) -> tuple[Scene, list[dict[str, Any]]]:
    """The starting scene, and for each trace what each of its steps changes, as the runtime plays it."""
    engine = engine_for(assembly.machine)
    engine.settles = False
    watch, stage, start = Watch(engine.state, visible(assembly)), SceneBuilder(station.layout), engine.state.save()
    scene, played = stage.show(watch.holding()), []
    for trace in traces:
        steps, changed = [], []
        engine.comes_to_rest = not any(step.actor in RELAY_ACTORS for step in trace.steps)
        for step in trace.steps:
            made = []
            with suppress(Unsettled):
                made = [x for event in engine.perform(step.full_command or step.command) for x in event.changed]
            steps.append(stage.change(watch.update(made)))
            changed += made
        engine.state.load(start)
        stage.change(watch.update(changed))
        played.append({"steps": steps, "blamed": trace.blamed})
    return scene, played
