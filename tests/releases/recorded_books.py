"""The order books whose outcomes a release has recorded. It uses public names only, so any release can run it.

`python recorded_books.py FOLDER` writes them. Run it with the release itself, never with later code.
"""

import hashlib
import itertools
import json
import sys
import tempfile
from pathlib import Path

import spinplan
from spinplan.experiments import generate

FIGURES = ("profit", "changeover_cost", "holding_cost", "lateness_cost", "cycle_time_h", "changeover_time_h")


def outcomes():
    """By book: a digest of its file, its greedy schedule with that one's figures, and if it is small its optimum."""
    found = {}
    for n, stages, lines in itertools.product((1, 7, 40), (1, 3), (1, 3)):
        book = generate("orders", n, stages, seed=n + stages, lines=lines)
        with tempfile.TemporaryDirectory() as folder:
            spinplan.write(book, path := Path(folder, "book.json"))
            digest = hashlib.sha256(path.read_bytes()).hexdigest()[:16]
        greedy = spinplan.solve(book, "greedy")
        found[book.name] = {
            "file": digest,
            "greedy": {line: " ".join(orders) for line, orders in greedy.lines.items()},
            **{key: getattr(greedy, key) for key in FIGURES},
            "optimum": spinplan.solve(book, "exact").profit if n < 10 else None,
        }
    return found


if __name__ == "__main__":
    (Path(sys.argv[1]) / "recorded.json").write_text(json.dumps(outcomes(), indent=1) + "\n")
