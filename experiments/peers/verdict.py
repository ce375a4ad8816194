"""These functions make the table, the plot and the sentences of a race."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import geometric_mean

import numpy as np

from spinplan.experiments.benchmarks.catalogue import SETS
from spinplan.experiments.peers.race import EXACT, OURS, OURS_IN_LKH_TIME, OURS_TO_LKH, PEERS, TOLERANCE, Lap
from spinplan.experiments.report.figures.curves import plot_time_to_target
from spinplan.experiments.report.figures.style import BLACK, GREEN, GREY, RED, SKY, YELLOW, save
from spinplan.experiments.report.markup import Table, listed, markdown
from spinplan.experiments.running.fingerprints import processor, versions
from spinplan.plant.files import disk
from spinplan.plant.files.csv_text import csv_text

Laps = dict[str, list[Lap]]  # of one instance, by solver
_STYLE = {
    solver: {"color": colour, "marker": marker}
    for solver, colour, marker in zip((OURS, *PEERS), (GREEN, RED, SKY, YELLOW, GREY, BLACK), "^osDvP", strict=True)
}
_METHOD = """\
The times of `hybrid` are **times to a target**: one thread, default settings, the set's time limit, and told the value
to stop at. Preparation counts, loading kernels does not. A peer's time is a **whole run**, which is not told the
target: LKH runs to its own end, PyVRP and OR-Tools' routing to their time limit, CP-SAT and PyJobShop to a proof or
their limit. They may have held their answer sooner, so a ratio of such times is not one of search speeds.
`spinplan exact` is not told the target either, and so compares directly with CP-SAT.

CP-SAT has one worker and `linearization_level = 2`. PyJobShop starts from the schedule by due date. It runs once so,
once with eight workers, and once with two that only search neighbourhoods after a short presolve; the best of these
and the start counts. PyVRP has its default settings. LKH's time includes handing the matrix to it. Each peer has one
seed. Every order is scored by `plant/`. An instance that is too large for a peer's model is left out for that peer.
PyJobShop cannot state the packs, the top-ups or the crew of the set `nylon`. It plans without them, and its plan is
costed with them, so its gaps there mostly show what that costs."""


def _median_time(laps: list[Lap]) -> float:
    return float(np.median([lap.seconds if lap.arrived else np.inf for lap in laps]))


def _above(lap: Lap) -> float:
    """Give a cost's distance above the target, in percent of the target."""
    return np.inf if lap.cost is None else 100 * (lap.cost - lap.target) / (abs(lap.target) or 1)


def _peer_cell(lap: Lap) -> str:
    if lap.cost is None:
        outcome = "none"
    elif lap.arrived:
        outcome = "proven" if lap.proven else "best"
    elif lap.target == 0:
        outcome = f"{lap.cost:,.0f} against 0"
    else:
        outcome = f"+{_above(lap):,.{0 if _above(lap) >= 100 else 2}f}%"
    return f"{outcome}, {lap.seconds:.3g} s"


def _at_equal_time(kind: str, instances: dict[str, Laps]) -> Iterator[str]:
    for name, peer in PEERS.items():
        both = [laps for laps in instances.values() if name in laps]
        if both and peer.seconds[kind] == SETS[kind][0]:
            ours, theirs = (_mean_gap([lap for laps in both for lap in laps[solver]]) for solver in (OURS, name))
            yield f"With {SETS[kind][0]:g} s for each, our mean gap is {ours} and {name}'s is {theirs}."


def _mean_gap(laps: list[Lap]) -> str:
    gaps = [_above(lap) for lap in laps if lap.cost is not None]
    count = len(laps) - len(gaps)
    failed = f" (without {count} runs that found nothing feasible and on time)" if count else ""
    return f"{np.mean(gaps):z,.3f}%{failed}" if gaps else "unknown"


def _sentences(instances: dict[str, Laps]) -> Iterator[str]:
    def summed_up(ratios: dict[str, float]) -> str:
        mean = geometric_mean([max(ratio, 1e-9) for ratio in ratios.values()])
        least = min(ratios, key=ratios.__getitem__)
        return f"{mean:,.1f} times sooner in geometric mean; least on {least}, {ratios[least]:,.1f} times"

    if timed := {name: laps for name, laps in instances.items() if OURS_TO_LKH in laps}:
        ratios = {name: laps["LKH"][0].seconds / _median_time(laps[OURS_TO_LKH]) for name, laps in timed.items()}
        yield f"Our median run reaches the length of one LKH run {summed_up(ratios)}."
    if timed := {name: laps for name, laps in instances.items() if OURS_IN_LKH_TIME in laps}:
        excess = (f"{name} {np.mean(list(map(_above, laps[OURS_IN_LKH_TIME]))):+z.2f}%" for name, laps in timed.items())
        yield f"In the time of one LKH run, our mean length against LKH's is: {listed(excess)}."
    if timed := {name: laps for name, laps in instances.items() if EXACT in laps}:
        counts = [sum(laps[solver][0].proven for laps in timed.values()) for solver in (EXACT, "CP-SAT")]
        yield f"Of {len(timed)} instances, exact proves {counts[0]} and CP-SAT {counts[1]}."
        both = {name: (laps["CP-SAT"][0], laps[EXACT][0]) for name, laps in timed.items()}
        proven = {name: pair for name, pair in both.items() if all(lap.proven for lap in pair)}
        if ratios := {name: theirs.seconds / ours.seconds for name, (theirs, ours) in proven.items()}:
            yield f"Where both do, exact ends {summed_up(ratios)}."


def _section(kind: str, instances: dict[str, Laps]) -> list[str]:
    solvers = [solver for solver in (EXACT, *PEERS) if any(solver in laps for laps in instances.values())]
    lines, losses = list[Sequence[str]](), []
    for name, laps in instances.items():
        ours, median = laps[OURS], _median_time(laps[OURS])
        figures = [
            f"{sum(lap.arrived for lap in ours)}/{len(ours)}",
            f"{np.mean(list(map(_above, ours))):z.2f}",
            f"{1000 * median:,.1f}" * (median < np.inf),
        ]
        peers = [_peer_cell(laps[solver][0]) if solver in laps else "" for solver in solvers]
        lines.append([name, str(ours[0].products), *figures, *peers])
        worst = max(np.inf if lap.cost is None else lap.cost for lap in ours)
        for lap in (laps[peer][0] for peer in PEERS if peer in laps):
            if lap.cost is not None and lap.cost < worst - TOLERANCE:
                losses.append(f"{name} ({lap.solver} beats our worst seed)")
            elif lap.arrived and lap.seconds < median:
                losses.append(f"{name} ({lap.solver} is sooner)")
            elif lap.proven and EXACT in laps and (not laps[EXACT][0].proven or lap.seconds < laps[EXACT][0].seconds):
                losses.append(f"{name} ({lap.solver} proves it sooner)")
    header = ["instance", "n", "our seeds at best", "our mean gap %", "our median ms", *solvers]
    caption = "A solver's cell says proven optimal, at the best known cost, or how far above it; then its time."
    lost = f"Instances that we lose: {listed(losses) if losses else 'none'}."
    sentences = [lost, *_at_equal_time(kind, instances), *_sentences(instances)]
    return [f"## {kind}", markdown(" ".join(sentences)), Table(kind, caption, header, lines).markdown()]


def write_verdict(laps: list[Lap], folder: Path) -> None:
    disk.write_text(folder / "runs.csv", csv_text([Lap._fields, *laps]))
    kinds: dict[str, dict[str, Laps]] = defaultdict(lambda: defaultdict(dict))
    times: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for lap in laps:
        kinds[lap.kind][lap.instance].setdefault(lap.solver, []).append(lap)
        if lap.solver in _STYLE:
            times[lap.kind][lap.solver].append(lap.seconds if lap.arrived else np.inf)
    figure = plot_time_to_target(times, "time (s); peers: whole runs", "at the best known", _STYLE)
    for extension in ("png", "pdf"):
        save(figure, folder / f"time-to-target.{extension}")
    libraries = versions(("spinplan", "numba", "highspy", "elkai", "pyvrp", "ortools", "pyjobshop"))
    used = ", ".join(f"{name} {version}" for name, version in libraries.items())
    blocks = [
        "# spinplan beside its peers",
        f"Written by `make peers`, on {processor()}, with {used}.",
        _METHOD,
        "![time to target](time-to-target.png)",
    ]
    blocks += [block for kind, instances in kinds.items() for block in _section(kind, instances)]
    disk.write_text(folder / "README.md", "\n\n".join(blocks) + "\n")
