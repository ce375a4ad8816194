"""Reading all the changeover tables of a plant, one after another."""

import numpy as np

from spinplan.plant import checks
from spinplan.plant.errors import InputError, located
from spinplan.plant.tables.changeovers.changeover_set import COST, FIGURES, HOURS, ChangeoverSet, Slot, TableFault
from spinplan.plant.tables.doubts.tables import tell_unused
from spinplan.plant.tables.layout.lists import is_list, listed_labels, read_list
from spinplan.plant.tables.layout.matrices import read_matrix, square_labels
from spinplan.plant.tables.layout.roles import Role
from spinplan.plant.tables.parsing.labels import spelt_alike
from spinplan.plant.tables.reading.entries import Matrix
from spinplan.plant.tables.reading.setups import Setups
from spinplan.plant.tables.sheets.sheet import Log, Sheet


def products_named(roles: dict[Sheet, Role], log: Log) -> list[str]:
    """For a plant that is only changeovers."""
    sheet, role = next(iter(roles.items()))
    labels = listed_labels(sheet) if role.table == "list" or is_list(sheet) else (square_labels(sheet) or ("", []))[1]
    if not labels:
        problem = f"no such table, and {sheet.place} does not name the same products down its side and along its top"
        log.lack("products", problem)
        log.raise_faults()
    with located(sheet.place):
        checks.check_size(len(names := list(dict.fromkeys(spelt_alike(labels)))), 1)
    return names


def read_changeovers(roles: dict[Sheet, Role], into: ChangeoverSet) -> None:
    """A doubtful table is used only if it is sound and takes no other's place."""
    log = into.log
    for sheet, role in roles.items():
        into.is_doubtful, known = role.is_doubtful, dict(into.matrices)
        into.log = Log() if role.is_doubtful else log
        try:
            if role.table == "list" or is_list(sheet):
                read_list(sheet, role.table if role.table in FIGURES else None, role.rest_of_name, into)
            else:
                read_matrix(sheet, role.table, role.rest_of_name, into)
        except TableFault as fault:
            into.log.fault(*fault.args)
        except InputError:  # too many faults
            if not role.is_doubtful:
                raise
        own, into.log = into.log, log
        if role.is_doubtful and (own.faults or (role.is_guessed and not _is_by_attribute(into, known))):
            into.matrices = known
            into.numbers.unitless = {key: None for key in into.numbers.unitless if key[0] != sheet.place}
            tell_unused(
                sheet,
                log,
                own.faults[0].removeprefix(sheet.place).partition(": ")[2]
                if own.faults
                else "it does not say what it holds",
            )
            continue
        if role.is_doubtful:
            log.notes += own.notes
            log.warnings += own.warnings
        new = [matrix.what for slot, matrix in into.matrices.items() if slot not in known]
        if new and (sheet.is_hidden or role.is_guessed or (role.is_doubtful and role.is_by_name)):
            log.warnings.append(
                f"{sheet.place}: {'is hidden, and ' * sheet.is_hidden}is read as the changeover {new[0]}"
            )


def _is_by_attribute(into: ChangeoverSet, known: dict[Slot, Matrix]) -> bool:
    return any(slot.attribute is not None for slot in into.matrices.keys() - known)


def tell_missing(into: ChangeoverSet, setups: Setups, is_book: bool) -> None:
    """Either figure may be left out. Without both, a cycle has nothing to choose."""
    log = into.log
    given = {slot.figure for slot in into.matrices}
    for figure in sorted(given & setups.places.keys()):
        problem = "counts only on a line that is not set up, and for pairs that the table of changeovers lacks"
        log.doubt(setups.places[figure], problem, "if the two add up, put the sums into that table")
    given |= setups.places.keys()
    if not given and not is_book and not log.faults:
        log.lack("changeover_time", "no such table, and no list with a Time or a Cost column")
    if HOURS not in given:
        log.warnings.append("there is no table of changeover times, so changeovers take no time")
    if COST not in given and not is_book and into.products.figures.get("price_per_t", np.zeros(1)).any():
        log.warnings.append("there is no table of changeover costs, so changeovers cost nothing but their time")
