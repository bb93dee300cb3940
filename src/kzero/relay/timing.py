"""A relay sample by sample: its memory, the security counts of its loops, and its timers."""

from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, Any

import numpy as np

from .._memory import remembered
from ..measurement import Measurement
from ..phasors import anywhere
from ..sampling import Waves
from .guards import Guards
from .history import History, held, latest, stretched
from .zones import Zone

if TYPE_CHECKING:
    from .whole import Relay

SOTF = "Switch onto fault"
_ARMED = 0.2  # seconds for which a line that was dead counts as just closed


@remembered
def run(relay: "Relay", waves: Waves, filter: str) -> History:
    """Return the history of the relay's signals, as `Relay.run` describes it."""
    time, seen = waves.phasors(filter)
    seen = seen._keeping()
    cycle, now = waves.per_cycle, np.arange(len(time))
    guards = _remember(relay, seen, len(waves.v) - len(time) + 1)
    if anywhere(blown := held(guards.potential_lost, 3 * cycle)):
        # A blown fuse's phase stays where it fell. One that a neighbour's fault holds down does not.
        volts, lost = np.abs(seen.v), latest(blown)
        fallen = volts[lost] < 0.7 * guards.nominal[:, None]
        moved = np.abs(volts - volts[lost]) > 0.05 * guards.nominal[:, None]
        guards.latched = lost > latest((fallen & moved).any(axis=1) | ~fallen.any(axis=1))
    if anywhere(opened := held(guards.pole_open, cycle)):
        guards.opened = latest(opened) > latest(~guards.idle.any(axis=1))
    signals = relay._signals(guards)

    # A window that straddles an interruption measures nothing, so it starts no pickup.
    amps = guards._sizes
    dying = amps < 0.9 * amps[np.maximum(now - cycle // 4, 0)]
    for zone in relay.zones:
        for loop in zone.elements:
            on = signals[name := f"{zone.name} {loop}"]
            if not anywhere(on):
                continue
            clean = ~dying[:, ["ABC".index(phase) for phase in loop.strip("G")]].any(axis=1)
            signals[name] = latest(held(on & clean, cycle / 4)) > latest(~on)
        signals[zone.name] = reduce(or_, (signals[f"{zone.name} {n}"] for n in zone.elements))
    for name in ("Forward", "Reverse", "Loss of potential"):
        signals[name] = held(signals[name], cycle / 2)
    closing = stretched(seen._amps < relay.pickup, _ARMED * waves.rate)
    signals[SOTF] = held(signals[SOTF] & closing, cycle / 4)

    timed = {  # a timer rides through the moment in which an evolving fault changes loops
        name: held(stretched(signals[name], cycle), delay * waves.rate) & signals[name]
        for name, delay in relay._delays().items()
    }
    signals["Trip"] = np.logical_or.accumulate(reduce(or_, timed.values()))
    trip = signals["Trip"].argmax()
    cause = next((name for name, out in timed.items() if out[trip]), None)

    def why() -> str:
        if cause:
            return f"{cause} trips at {time[trip] * 1e3:.0f} ms."
        said = [_fell_short(relay, zone, guards, signals, waves) for zone in relay.zones]
        return "No trip. " + (" ".join(s for s in said if s) or "No loop stays inside a zone.")

    return History(time, signals, cause, why)


def _fell_short(
    relay: "Relay", zone: Zone, guards: Guards, signals: dict[str, Any], waves: Waves
) -> str:
    if (on := signals[zone.name]).any():
        longest = (np.arange(len(on)) - latest(~on)).max() / waves.rate
        return f"{zone.name} picks up for {longest * 1e3:.0f} ms."
    loops = [
        held(able & relay._inside(zone, loop, guards), waves.per_cycle)
        for loop in zone.elements
        if (able := guards.detected[loop] & guards.selected[loop]).any()
    ]
    inside = np.flatnonzero(np.any(loops, axis=0))
    return relay._held_back(zone, guards, inside[0]) if inside.size else ""


def _remember(relay: "Relay", seen: Measurement, window: int) -> Guards:
    """Return the guards, with each sample set beside the last calm one before it."""
    now, v1 = np.arange(len(seen.v)), seen._v012[:, 1]
    nominal = np.maximum.accumulate(np.abs(v1))
    recent = relay._watch(seen, _earlier(seen, np.maximum(now - window, 0)), nominal)
    steady = seen._minus(recent.before)._volts < 0.1 * nominal
    steady &= recent.change < 0.1 * seen._amps + relay.pickup / 4
    inside = [  # one loop speaks for a balanced state
        element.picks_up(recent.faced(zone), loop, memory=seen)
        for zone in relay.zones
        for loop, element in list(zone.elements.items())[-1:]
    ]
    well = recent.balanced & (np.abs(v1) > 0.7 * nominal) & (recent.load | ~reduce(or_, inside))
    idle = np.maximum(seen._amps, recent.before._amps) < relay.pickup / 4
    calm = np.maximum(latest(steady & well | idle & (np.abs(v1) < 0.7 * nominal)) - window, 0)
    earlier = np.maximum(calm - window, 0)
    drift = np.angle(v1[calm] * np.conj(v1[earlier])) / np.maximum(calm - earlier, 1)
    return relay._watch(seen, _earlier(seen, calm, np.exp(1j * drift * (now - calm))), nominal)


def _earlier(seen: Measurement, rows: Any, turn: Any = 1) -> Measurement:
    """Return these rows of `seen`, turned, along with what has been worked out from them."""
    v, i, v012, i012 = (
        (each.T.take(rows, axis=1) * turn).T for each in (seen.v, seen.i, seen._v012, seen._i012)
    )
    then: Any = Measurement._of(v, i)._keeping()
    then._known.update(v012=v012, i012=i012)
    then._known.update(volts=seen._volts[rows], amps=seen._amps[rows])
    return then
