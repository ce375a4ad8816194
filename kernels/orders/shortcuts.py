"""Each shortcut of the engine, each proof and each bound names here the features of a plant that it is valid for.

A plant with any other feature does without it. All its figures then come from `step`, order by order, which is slower
but always right. So a new feature is safe until someone adds it to one of these sets.
"""

from spinplan.plant.orders import FOR_FIXED_ORDERS

# These are settled before any search: they only change the orders, or what a changeover costs.
_SETTLED = {"stock_t", "max_lot_t", "changeover_cost_per_h", "changeover_waste_t", "waste_cost_per_t"}
# And these do nothing without `pack_life_h`, `min_campaign_t` or `crew`.
_SETTLED |= {"pack_worn", "pack_change_h", "pack_change_cost", "new_pack", "surplus_cost_per_t"}
_SETTLED |= {"needs_crew", "waiting_since_h"}

# The filters of a scan need a single stage on which nothing waits, so that a delay reaches every later order in full.
SCAN_FILTERS_VALID_FOR = frozenset({"run_h", "stages_overlap", "fixed_orders", "previous_line", "move_cost", *_SETTLED})
# Shifting a segment as a whole needs limits on how far a delay moves the later orders. Nothing that is allowed shifts
# a fixed order, so what only those have does not matter.
SHIFTS_VALID_FOR = SCAN_FILTERS_VALID_FOR | {
    "final_product",
    "reject_cost",
    "timing",
    "release_h",
    "changeover_waits_for_release",
    "deadline_h",
    *FOR_FIXED_ORDERS,
}
# The slope filter needs a segment to cost the same at any time, but for its dates, and no delay to make an order less
# late. Where segments do not shift, it counts their dates as free.
SLOPE_FILTER_VALID_FOR = SHIFTS_VALID_FOR | {"shifts", "stops", "interrupt_runs"}
# The filter by what is paid needs a segment's changeovers to cost the same anywhere, and no other cost to be negative.
PAID_FILTER_VALID_FOR = SLOPE_FILTER_VALID_FOR | {"pack_life_h", "min_campaign_t", "crew"}
# Branch and bound needs lines that do not affect one another, and costs that only grow as orders are added. One more
# order can spare a top-up.
PROOF_VALID_FOR = SLOPE_FILTER_VALID_FOR | {"pack_life_h"}
# The quick bounds need no feature to make an order sooner or cheaper than it is alone on its best line.
BOUNDS_VALID_FOR = frozenset(
    {"shifts", "stops", "interrupt_runs", "timing", "stages_overlap", "changeover_waits_for_release"}
    | {"release_h", "deadline_h", "reject_cost", "run_h", "fixed_orders", "final_product"}
    | {"previous_line", "move_cost", *FOR_FIXED_ORDERS, *_SETTLED, "pack_life_h", "min_campaign_t", "crew"}
)
# The bound by paths also needs every order to be made, and to be timed by the usual rule.
PATHS_VALID_FOR = BOUNDS_VALID_FOR - {"reject_cost", *FOR_FIXED_ORDERS, "pack_life_h", "min_campaign_t", "crew"}
