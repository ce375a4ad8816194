"""This measures how much each setting mattered in a race."""

import warnings
from collections.abc import Collection
from typing import Any

_FEWEST_TRIALS = 10


def importance_of(search: Any, settings: Collection[str]) -> dict[str, float]:
    """Give shares that add up to 1, or none if the trials of the Optuna study `search` say nothing.

    The method is PED-ANOVA (Watanabe, Bansal and Hutter, 2023). One of the `settings` may be asked for in several
    parts, named as `tenure_kind` is. Their importances are added up.
    """
    from optuna.importance import PedAnovaImportanceEvaluator, get_param_importances

    if len(search.trials) < _FEWEST_TRIALS or len({trial.value for trial in search.trials}) == 1:
        return {}
    shares: dict[str, float] = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that it is experimental, and of parts that few trials asked for
        evaluator = PedAnovaImportanceEvaluator()
        for part in dict.fromkeys(name for trial in search.trials for name in trial.params):
            found = get_param_importances(search, evaluator=evaluator, params=[part], normalize=False)
            owner = max((name for name in settings if f"{part}_".startswith(f"{name}_")), key=len, default=part)
            shares[owner] = shares.get(owner, 0.0) + found.get(part, 0.0)
    total = sum(shares.values())
    return {name: round(share / total, 4) for name, share in shares.items()} if total > 0 else {}
