"""Prints what the benchmarks measured, a move at a time and as ratios within the run."""

import pytest

NANOSECONDS = {}


@pytest.fixture
def per_move(benchmark):
    """Time `function(*arguments)`, which makes `moves` moves, and note the time of one."""

    def measure(key, moves, function, *arguments):
        benchmark.pedantic(function, arguments, rounds=25, warmup_rounds=2)
        NANOSECONDS[key] = 1e9 * benchmark.stats.stats.min / moves, 1e9 * benchmark.stats.stats.median / moves

    return measure


def pytest_terminal_summary(terminalreporter):
    write = terminalreporter.write_line
    write("plant                 n  measure                least ns  median ns  speed-up  share of load limit")
    for (plant, n, measure), (least, median) in NANOSECONDS.items():
        full, loads = (NANOSECONDS.get((plant, n, other), [0])[0] for other in ("full evaluation", "loads alone"))
        share = f"{loads / least:.0%}" if loads and measure.endswith("scan") else ""
        write(f"{plant:<18} {n:>4}  {measure:<22} {least:>8.2f} {median:>10.2f} {full / least:>9.1f} {share:>20}")
