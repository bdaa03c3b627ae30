"""The planners' questions that have a tool of their own. Saved models hold these ids: never change them."""

from dataclasses import dataclass

from .layer_inputs import LAYERS

# No question has a use for these, though `Locate facilities` has.
_COSTS_ONLY = ("objective", "unserved_cost", "method", "relocate", "start", "restarts")
_CHAIN = (
    "sources",
    "source_id",
    "inbound_rate",
    "source_cost",
    "source_capacity",
    "inbound_matrix",
    "handling",
)
_CHOICE = ("competitors", "competitor_id", "attraction", "new_attraction", "aversion")
_PLACES = ("existing", "candidates", "roads", "unit")
_LABELS = {
    "weight": "Weight field (such as population)",
    "candidates": f"{LAYERS['candidates'].label} (empty: anywhere)",
    "facilities": "Number of new facilities",
    "max_distance": "Within this distance or time",
    "unit": "Unit of distance or time",
    "cover_share": "Share to cover (1 is everyone, 0.95 is 95%)",
    "zones": "Zones (where facilities may stand)",
    "cost": "Cost field (breaks ties)",
    "rate": "Transport rate (breaks ties)",
}


@dataclass(frozen=True)
class Question:
    id: str
    objective: str
    title: str
    description: str
    tags: tuple[str, ...]
    asks: tuple[str, ...]  # the inputs that make the question
    has_no: tuple[str, ...]
    value_label: str

    @property
    def main(self) -> tuple[str, ...]:
        return ("customers", "weight", *_PLACES, *self.asks)

    @property
    def left_out(self) -> tuple[str, ...]:
        return (*_COSTS_ONLY, *_CHAIN, *_CHOICE, *self.has_no)

    @property
    def labels(self) -> dict[str, str]:
        return {name: label for name, label in _LABELS.items() if name != "max_distance" or name in self.asks}


QUESTIONS = (
    Question(
        "maximizecoverage",
        "coverage",
        "Reach the most people (maximize coverage)",
        "Places a number of facilities so that the most demand is within a distance or a travel time.",
        ("maximal covering", "maximise", "mclp", "catchment", "access"),
        asks=("max_distance", "facilities"),
        has_no=("cover_share",),
        value_label="Demand covered",
    ),
    Question(
        "minimizefacilities",
        "fewest",
        "Use the fewest sites (minimize facilities)",
        "Finds the fewest facilities that have everyone, or a share, within a distance or a travel time.",
        ("set covering", "minimise", "lscp", "how many", "target"),
        asks=("max_distance", "cover_share"),
        has_no=("facilities", "decay"),
        value_label="New facilities",
    ),
    Question(
        "minimizelongesttrip",
        "minimax",
        "Shorten the longest trip (p-center)",
        "Places a number of facilities so that the worst-off customer is as near as can be.",
        ("p-centre", "minimax", "worst case", "equity"),
        asks=("facilities",),
        has_no=("cover_share", "decay"),
        value_label="Longest trip",
    ),
)
