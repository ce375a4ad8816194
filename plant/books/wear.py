"""A line's sequence alone decides which campaigns are topped up, and when its packs are changed."""

import math
from typing import NamedTuple

import numpy as np

from spinplan.plant.arrays import Permutation
from spinplan.plant.books.book import Book
from spinplan.plant.checks import Floats

USED_UP = 1e-9  # a pack lasts through a run that takes it no more than this share past its life
SHORT_T = 1e-9  # a campaign that is short of its minimum by no more than this is not topped up


class Wear(NamedTuple):
    """This is what k orders do to a line's packs. A pack's wear is the share of its life that is used."""

    before: Floats  # (k + 1,) the wear before each changeover
    at_start: Floats  # (k,) and when each run starts
    changes_before: Permutation  # (k,) pack changes for wear: 1 before a run that must stay whole, and otherwise 0
    changes_within: Permutation
    removed: list[float]  # the wear of each pack that is taken out, also by a changeover


def top_ups(book: Book, line: int, orders: Permutation) -> Floats:
    """Give the tonnes that are added to each order, since it is the last of a campaign below its minimum."""
    added = np.zeros(len(orders))
    if not (len(orders) and book.most_top_up_t.any()):
        return added
    products = book.product[orders]
    lasts = np.flatnonzero(np.r_[products[1:] != products[:-1], True])
    made = np.add.reduceat(book.quantity_t[orders], np.r_[0, lasts[:-1] + 1])
    short = book.min_campaign_t[orders[lasts]] - made
    short[0] *= products[0] != book.current[line]
    added[lasts] = np.where(short > SHORT_T, short, 0.0)
    return added


def wear_of(book: Book, line: int, products: Permutation, uses: Floats, whole_runs: bool) -> Wear:
    """Follow the packs through orders that each use so much of a life. `products` is as a `LineRun` has it."""
    count = len(uses)
    wear = Wear(np.zeros(count + 1), np.zeros(count), np.zeros(count, np.intp), np.zeros(count, np.intp), [])
    is_renewed = book.new_pack[line][products[:-1], products[1:]]
    if not (book.has_wear or is_renewed.any()):
        return wear
    worn = float(book.pack_worn[line])
    for k, use in enumerate([*uses.tolist(), None]):
        wear.before[k] = worn
        if is_renewed[k]:
            wear.removed.append(worn)
            worn = 0.0
        if use is None:
            break
        changes = max(math.ceil(worn + use - USED_UP) - 1, 0)
        if changes and whole_runs:
            wear.removed.append(worn)
            wear.changes_before[k] = 1
            worn, changes = 0.0, 0
        wear.removed.extend([1.0] * changes)
        wear.at_start[k] = worn
        wear.changes_within[k] = changes
        worn = min(worn + use - changes, 1.0)
    return wear
