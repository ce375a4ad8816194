"""The table, the plot and the sentences of a race."""

from collections import defaultdict
from pathlib import Path

import numpy as np

from spinplan.experiments.peers.race import OURS, OURS_TO_LKH, TIME_LIMIT, TOLERANCE, Lap
from spinplan.experiments.peers.solvers import PEERS
from spinplan.experiments.report.figures.style import BLACK, GREEN, GREY, RED, SKY, YELLOW, save
from spinplan.experiments.report.figures.time_to_target import plot_time_to_target
from spinplan.experiments.report.markup import Table, listed, markdown
from spinplan.experiments.running.environment import processor
from spinplan.experiments.running.fingerprints import versions
from spinplan.plant.files import disk
from spinplan.plant.files.csv_text import csv_text

Laps = dict[str, list[Lap]]  # of one instance, by solver
_STYLE = {
    solver: {"color": colour, "marker": marker}
    for solver, colour, marker in zip((OURS, *PEERS), (GREEN, RED, SKY, YELLOW, GREY, BLACK), "^osDvP", strict=True)
}
_METHOD = f"""\
Our times are **times to a target**: one thread, default settings, at most {TIME_LIMIT:g} s, told the value to stop at;
preprocessing counts, loading kernels does not. A peer's time is a **whole run**, which is not told the target: LKH
runs to its own end, PyVRP and OR-Tools' routing to their time limit, CP-SAT and the MILP to a proof or their limit.
They may have held their answer sooner, so a ratio of times is not one of search speeds. Each peer has one seed. Every
order is scored by `plant/`."""


def _median_time(laps: list[Lap]) -> float:
    return float(np.median([lap.seconds if lap.arrived else np.inf for lap in laps]))


def _peer_cell(lap: Lap) -> str:
    if lap.profit is None:
        return f"none, {lap.seconds:.3g} s"
    short = (
        "proven"
        if lap.proven and lap.arrived
        else "best"
        if lap.arrived
        else f"+{100 * (lap.target - lap.profit) / (abs(lap.target) or 1):.3g}%"
    )
    return f"{short}, {lap.seconds:.3g} s"


def _ratios(kind: str, instances: dict[str, Laps]) -> tuple[str, dict[str, float]]:
    """The peer that sets the pace on this kind, and how many times sooner we are than it."""
    peer, ours = ("LKH", OURS_TO_LKH) if kind == "atsp" else ("MILP", OURS)
    timed = {
        name: laps
        for name, laps in instances.items()
        if ours in laps and peer in laps and (peer == "LKH" or laps[peer][0].proven)
    }
    return peer, {name: laps[peer][0].seconds / _median_time(laps[ours]) for name, laps in timed.items()}


def _section(kind: str, instances: dict[str, Laps]) -> list[str]:
    peers = [peer for peer in PEERS if any(peer in laps for laps in instances.values())]
    pace, ratios = _ratios(kind, instances)
    lines, losses = [], []
    for name, laps in instances.items():
        ours, median = laps[OURS], _median_time(laps[OURS])
        cells = [_peer_cell(laps[peer][0]) if peer in laps else "" for peer in peers]
        reached = f"{sum(lap.arrived for lap in ours)}/{len(ours)}"
        lines.append(
            [
                name,
                str(ours[0].products),
                reached,
                f"{1000 * median:.1f}",
                *cells,
                *([f"{ratios[name]:,.1f}" if name in ratios else ""] * bool(ratios)),
            ]
        )
        worst = min(-np.inf if lap.profit is None else lap.profit for lap in ours)
        for lap in (laps[peer][0] for peer in peers if peer in laps):
            if lap.profit is not None and lap.profit > worst + TOLERANCE:
                losses.append(f"{name} ({lap.solver} beats our worst seed)")
            elif (lap.arrived and lap.seconds < median) or (lap.solver == pace and ratios.get(name, 1) < 1):
                losses.append(f"{name} ({lap.solver} is sooner)")
    header = [
        "instance",
        "n",
        "our seeds at best",
        "our median ms",
        *peers,
        *[f"times sooner than {pace}"] * bool(ratios),
    ]
    caption = "A peer's cell: proven optimal, at the best known, or its shortfall in profit; then its time."
    sentences = [f"Instances that we lose: {listed(losses) if losses else 'none'}."]
    if ratios:
        what = "the length of one LKH run" if pace == "LKH" else "the optimum that the MILP proves"
        mean, least = (
            np.exp(np.log(np.maximum(list(ratios.values()), 1e-9)).mean()),
            min(ratios, key=ratios.__getitem__),
        )
        sentences.append(
            f"Our median run reaches {what} {mean:,.1f} times sooner (geometric mean); "
            f"least on {least}, {ratios[least]:,.1f} times."
        )
    return [f"## {kind}", markdown(" ".join(sentences)), Table(kind, caption, header, list(lines)).markdown()]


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
    used = ", ".join(
        f"{name} {version}"
        for name, version in versions(("spinplan", "numba", "scipy", "elkai", "pyvrp", "ortools")).items()
    )
    blocks = [
        "# spinplan beside its peers",
        f"Written by `make peers`, on {processor()}, with {used}.",
        _METHOD,
        "![time to target](time-to-target.png)",
    ]
    blocks += [block for kind, instances in kinds.items() for block in _section(kind, instances)]
    disk.write_text(folder / "README.md", "\n\n".join(blocks) + "\n")
