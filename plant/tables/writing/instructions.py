"""The first sheet of a template."""

from spinplan.plant.tables.sheets.sheet import FORBIDDEN, Rows

_INSTRUCTIONS = f"""\
How to fill in this workbook
Replace the example with your plant. Then run: spinplan check FILE, and: spinplan solve FILE --out schedule.xlsx
products: one row for each product. Raw usage is raw material used per unit of product.
  Units stand in the headers and may be changed: t, kg, lb, pcs, m, L; t/h, kg/h, t/day; per t, per kg, 元/吨, 万元/吨.
  Price, raw material, holding and changeover costs may all be left out. You then get the shortest schedule.
  For several stages add one column for each, in the order of the process: Max rate (t/h): winding
  Min rate is optional: a slower last stage holds less stock when shipping is continuous.
  A product with a blank holding cost takes holding_rate_per_year from the settings.
changeover_cost and changeover_time: a row is the product that ends, a column the one that starts.
  Labels are matched by name, in any order. With a Family column in products, they may be families.
  The diagonal is ignored. Any other blank is an error. Write {FORBIDDEN} to forbid a changeover.
  The unit stands in the corner: h, min; your currency, 元, 万元.
  One time sheet serves all stages. For one each, name the stage in the corner: Changeover time (h): winding
settings: shipping is period-end (all ships when the last run ends) or continuous (customers draw steadily).
  holding_rate_per_year is the yearly cost of holding stock, as a share of its price.
  max_cycle_h, changeover_budget and first_product are limits. Leave them blank for none.
"""


_ORDER_INSTRUCTIONS = f"""\
How to fill in this workbook
Replace the example with your orders. Then run: spinplan check FILE, and: spinplan solve FILE --out schedule.xlsx
orders: one row for each order. Due is a date, or hours from the start. A date without a time means the end of that day.
  Late cost is what each hour of lateness costs. Leave it blank for a firm date, which is kept if at all possible.
  Name a Line, or several between commas, only if the order must run there. The other columns may stay blank too:
  Release is when its material comes. Deadline is a firm date beside a due date that has a late cost.
  With a Reject cost the order may be left out. Run time takes the place of quantity / rate.
  Position, with a Line, fixes the orders that open that line: 1, 2 and so on.
  Move cost is paid if the order is not made on its Previous line. You may add columns of your own, such as Customer.
shifts: leave it empty if the lines always work. Otherwise a row for each shift, such as: Mon-Fri, 06:00, 22:00.
  A blank Line means every line that has no rows of its own. A shift whose To is not after its From ends the next day.
stops: a row for each holiday or maintenance stop, with dates in From and To. A blank To means that one day.
lines: one row for each line, with the product that it is set up for now, and from when it is free. Both may be blank.
  With a Final product, the line changes over to that at its end.
products: one row for each product. Price, raw material and holding may be left out, as whole columns.
  Units stand in the headers and may be changed: t, kg; t/h, kg/h, t/day; per t, per kg, 元/吨, 万元/吨.
  A line with rates of its own gets a column, Max rate (t/h): line 2. Write {FORBIDDEN} there if it cannot make the
  product. For several stages add one column for each, in the order of the process: Max rate (t/h): winding
changeover_cost and changeover_time: a row is the product that ends, a column the one that starts.
  The diagonal is ignored. Any other blank is an error. Write {FORBIDDEN} to forbid a changeover.
  A line with changeovers of its own gets a sheet with its name in the corner: Changeover time (h): line 2
settings: start_date is when the schedule begins. aim is profit, or time for the shortest schedule.
  timing is just-in-time (orders wait, so as not to be early) or early (all runs as soon as it can).
  interrupt_runs is no if a run must not span a pause. changeover_cost_per_h is added for each hour of changeover.
  With the aim time or one of the next two settings, orders are always planned early.
  time_cost_per_h is what each hour of the schedule's length costs.
  max_cycle_h limits that length. Leave it blank for no limit.
  changeover_budget limits the cost of all changeovers.
"""


def instructions(for_orders: bool) -> Rows:
    return [[line] for line in (_ORDER_INSTRUCTIONS if for_orders else _INSTRUCTIONS).splitlines()]
