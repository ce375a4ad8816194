"""These functions put a study on fewer instances, or on more."""

from dataclasses import replace

from spinplan.experiments.studies.generators import Recipe
from spinplan.experiments.studies.study import Instance, Study

_QUICK_SIZES, _QUICK_INSTANCES, _QUICK_SEEDS = 2, 4, 2
_SMALL = 50  # products or orders


def quick(study: Study) -> Study:
    """Make a trial run: two seeds, and a few plants of each shipping mode's least size, and of its next if small."""
    sizes: dict[str, set[int]] = {}
    for instance in study.instances:
        sizes.setdefault(instance.shipping, set()).add(instance.products)
    kept: dict[tuple[str, str, int], list[Instance]] = {}
    for instance in study.instances:
        least = sorted(sizes[instance.shipping])[:_QUICK_SIZES]
        if instance.products in least and instance.products <= max(least[0], _SMALL):
            kept.setdefault((instance.group, instance.shipping, instance.products), []).append(instance)
    instances = tuple(instance for kind in kept.values() for instance in kind[:: -(-len(kind) // _QUICK_INSTANCES)])
    entrants = tuple(
        replace(entrant, max_products=min(entrant.max_products, 16))
        if entrant.options["algorithm"] == "exact" and entrant.reference
        else entrant
        for entrant in study.entrants
    )
    return replace(study, instances=instances, entrants=entrants, seeds=study.seeds[:_QUICK_SEEDS], is_trial=True)


def scaled(study: Study, times: int) -> Study:
    """Give a study so many times its generated instances. Those that it has stay, so their saved runs are reused."""
    if times == 1:
        return study
    if study.report == "table5":
        return study.with_notes(["Table 5 has four problems, so --scale leaves it as it is"])
    more = [instance for copy in range(1, times) for instance in fresh_instances(study, copy)]
    is_partial = any(not isinstance(instance.source, Recipe) for instance in study.instances)
    notes = ["--scale multiplies only generated plants, not those from files"] if is_partial else []
    return replace(study, instances=(*study.instances, *more)).with_notes(notes)


def fresh_instances(study: Study, copy: int) -> list[Instance]:
    """Draw a study's generated instances again, from other seeds. Each `copy`, from 1, has seeds of its own."""
    recipes = [(one.source, one.group) for one in study.instances if isinstance(one.source, Recipe)]
    shift = copy * (1 + max((recipe.seed for recipe, _ in recipes), default=0))
    return [Instance.generated(recipe._replace(seed=recipe.seed + shift), group) for recipe, group in recipes]
