"""A promise is the answer to "when can we deliver?": a few dates, each with its price."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from spinplan.plant.dates import when
from spinplan.plant.errors import amount, some
from spinplan.plant.model import Plant

EARLIEST, HARMLESS, CHEAPEST = "earliest", "earliest that hurts no order", "cheapest"


@dataclass(frozen=True)
class Offer:
    """This is one date at which the new order could be done."""

    kinds: tuple[str, ...]  # what it is best at, if anything
    end_h: float
    end: datetime | None
    line: str  # of its last lot; empty if stock covers the order
    after: str | None  # the order before it on that line
    cost: float  # by which the plan's controllable cost rises
    hurts: Mapping[str, float]  # the orders that it makes late or later, each with the hours that it adds
    rearranges: bool  # whether other orders have to change places
    lines: Mapping[str, tuple[str, ...]] = field(repr=False)  # the whole plan with it


@dataclass(frozen=True)
class Promise:
    """The `offers` are in order of their dates. `plant` is today's, with the new order as its last."""

    plant: Plant = field(repr=False)
    offers: tuple[Offer, ...]

    @property
    def earliest(self) -> Offer | None:
        return self._best_at(EARLIEST)

    @property
    def harmless(self) -> Offer | None:
        """This is the earliest that makes no other order late, or later than it already is."""
        return self._best_at(HARMLESS)

    @property
    def from_stock_t(self) -> float:
        """So much of the new order comes from the stock that the other orders leave."""
        return self.plant.from_stock.get(self.plant.orders[-1].name, 0.0)

    @property
    def warnings(self) -> tuple[str, ...]:
        return self.plant.warnings

    @property
    def doubts(self) -> tuple[str, ...]:
        return self.plant.doubts

    def to_dict(self) -> dict[str, Any]:
        """Give the object that `--json` prints."""
        order = self.plant.orders[-1]
        offers = [vars(offer) | {"end": offer.end and offer.end.isoformat()} for offer in self.offers]
        asked = {"order": order.name, "product": order.product, "quantity_t": order.quantity_t}
        asked["from_stock_t"] = self.from_stock_t
        told = {"warnings": list(self.warnings), "doubts": list(self.doubts)}
        return {
            "format": 1,
            "plant": self.plant.name,
            "currency": self.plant.currency,
            **asked,
            "offers": offers,
            **told,
        }

    def __str__(self) -> str:
        plant, order = self.plant, self.plant.orders[-1]
        asked = f"{amount(order.quantity_t)} {plant.quantity_unit} of {order.product}"
        asked += f", with {amount(self.from_stock_t)} {plant.quantity_unit} from stock," * bool(self.from_stock_t)
        if not self.offers:
            return f"No place was found for {asked} that keeps the plant's limits."
        return "\n".join([f"{asked} can be done by:", *(f"\n{self._text(offer)}" for offer in self.offers)])

    def _best_at(self, kind: str) -> Offer | None:
        return next((offer for offer in self.offers if kind in offer.kinds), None)

    def _text(self, offer: Offer) -> str:
        hurts = some((f"{name} by {amount(round(hours, 1) or hours)} h" for name, hours in offer.hurts.items()), 6)
        place = f"after {offer.after}" if offer.after else "as its first order"
        place = f"{offer.line}, {place}" if offer.line else "from stock"
        return (
            f"{when(self.plant.start_date, offer.end_h)}  {', '.join(offer.kinds)}".rstrip()
            + f"\n  Where  {place}{'; other orders change places' * offer.rearranges}"
            + f"\n  Cost   {offer.cost + 0.0:,.2f} {self.plant.currency}".rstrip()
            + f"\n  Hurts  {hurts or 'no order'}"
        )
