"""The tables, their columns and the settings. Recognising, editing, the template and the export all follow this."""

from __future__ import annotations

from enum import Enum
from typing import NamedTuple


class Holds(Enum):
    """What the cells of a column hold, as it is said to the planner."""

    NAME = "names"
    TEXT = "text"
    NUMBER = "numbers"
    TIME = "times"
    UNIT = "units of time"
    DATE = "dates"
    CLOCK = "times of day"
    PRIORITY = "priorities"
    STATUS = "statuses of orders"
    YES_NO = "yes or no"
    PIECES = "pieces of the order's quantity"
    STEP = "numbers of operations"
    LINE = "lines of orders"
    JOBS = "ids of jobs"
    CREWS = "crews that a Crews table lists"


NAME_FIELDS = (
    *("Job", "Product", "Factory", "Stage", "Machine", "Family", "From family", "To family"),
    *("After", "Destination", "Crew", "Alternative", "Shared with"),
)
NEED_FIELDS = ("Wait after", "Crew", "People")
COLUMNS = {
    **dict.fromkeys(NAME_FIELDS, Holds.NAME),
    **dict.fromkeys(("Setting", "Value", "Days", "Operation", "Whole route"), Holds.TEXT),
    **dict.fromkeys(("Quantity", "Weight", "Per", "Machines", "Processing kW", "Idle kW"), Holds.NUMBER),
    **dict.fromkeys(("Time", "Setup"), Holds.TIME),
    **dict.fromkeys(("Due", "Release", "From", "To", "Start", "Date"), Holds.DATE),
    **dict.fromkeys(("Due time", "Release time", "From time", "To time", "Start time"), Holds.CLOCK),
    **dict.fromkeys(("Remaining", "Delivered"), Holds.PIECES),
    **dict.fromkeys(("Closed", "Fixed"), Holds.YES_NO),
    **dict.fromkeys(("Price", "CO2", "Restart kWh"), Holds.NUMBER),
    "Restart time": Holds.TIME,
    **dict.fromkeys(("Actual start", "Actual end"), Holds.DATE),
    **dict.fromkeys(("Actual start time", "Actual end time"), Holds.CLOCK),
    **dict.fromkeys(("Time as planned", "Time as reported"), Holds.TIME),
    "Done": Holds.TEXT,
    "Final": Holds.YES_NO,
    "Unit": Holds.UNIT,
    "Priority": Holds.PRIORITY,
    "Status": Holds.STATUS,
    "Step": Holds.STEP,
    "Line": Holds.LINE,
    **dict.fromkeys(("Wait after", "Transit time"), Holds.TIME),
    **dict.fromkeys(("People", "Size", "Max kW"), Holds.NUMBER),
    "Pause": Holds.YES_NO,
    "After": Holds.JOBS,
    "Crew": Holds.CREWS,
}
FIELDS = tuple(COLUMNS)
PROGRESS_FACTS = ("Actual start", "Actual end", "Done")
COMES_FROM, GOES_TO = "Comes from", "Goes to"
FOR_THE_FLOOR = ("Operation", COMES_FROM, GOES_TO, "Late")  # columns of dispatch lists whose words report nothing
OPERATION_TEXTS = "Operation texts"


class Kind(NamedTuple):
    """A kind of table."""

    usual: tuple[str, ...]  # the columns of the template, the editor and the export, in their order
    required: tuple[str, ...]  # "A|B" is either
    rare: tuple[str, ...] = ()  # read where a file has them
    stand_ins: tuple[tuple[str, str], ...] = ()  # a required column, and one that will do in its place
    goes_by_headers: bool = True  # they alone tell that a table is of this kind
    rules: tuple[str, ...] = ()  # as `rare`, for the further rules
    routes: tuple[str, ...] = ()  # those of the columns above that sheets of formats 1 to 3 pass through unread

    @property
    def fields(self) -> list[str]:
        return [*self.usual, *self.rare, *self.rules]

    @property
    def needed(self) -> list[str]:
        return [field for either in self.required for field in either.split("|")]


# A sheet is the first kind whose required columns it has.
KINDS = {
    "Settings": Kind(usual=("Setting", "Value"), required=("Setting", "Value")),
    "Changeovers": Kind(
        usual=("Factory", "Stage", "Machine", "From family", "To family", "Time"),
        required=("From family", "To family", "Stage", "Time"),
        rare=("Unit",),
        stand_ins=(("Time", "Setup"), ("Stage", "Machine")),
        routes=("Machine",),
    ),
    "Shifts": Kind(usual=("Factory", "Stage", "Machine", "Days", "From", "To"), required=("Days", "From", "To")),
    "Times": Kind(
        usual=("Product", "Factory", "Step", "Stage", "Machine", "Time", "Setup"),
        required=("Job|Product", "Stage", "Time"),
        rare=("Job", "Fixed", "Per", "Line", "Operation", "Unit", "Alternative", "Whole route"),
        stand_ins=(("Stage", "Machine"), ("Time", "Setup")),
        rules=NEED_FIELDS,
        routes=("Alternative", "Whole route"),
    ),
    "Locked": Kind(
        usual=("Job", "Factory", "Stage", "Machine", "Start"),
        required=("Job", "Stage", "Machine", "Start"),
        rare=("Step", "Start time", "Time as planned", "Time as reported"),
        routes=("Step",),
    ),
    "Jobs": Kind(
        usual=("Job", "Due", "Priority", "Weight", "Release", "Product", "Quantity", "Family", "Factory"),
        required=("Job", "Due"),
        rare=("Status", "Closed", "Remaining", "Delivered", "Line", "Due time", "Release time"),
        rules=("After", "Destination"),
    ),
    "Downtime": Kind(
        usual=("Factory", "Stage", "Machine", "From", "To"),
        required=("From", "To"),
        rare=("Date", "From time", "To time"),
        stand_ins=(("From", "Date"), ("To", "Date")),
    ),
    "Extra hours": Kind(
        usual=("Factory", "Stage", "Machine", "From", "To"),
        required=("From", "To"),
        rare=("Date", "From time", "To time"),
        goes_by_headers=False,
    ),
    "Factories": Kind(
        usual=("Factory", "Stage", "Machines", "Machine", "Processing kW", "Idle kW"),
        required=("Stage", "Machines|Machine"),
        rare=("Restart kWh", "Restart time", "Shared with"),
        routes=("Shared with",),
        rules=("Wait after", "Pause", "Crew", "People"),
    ),
    "Prices": Kind(
        usual=("Factory", "Days", "From", "To", "Price", "CO2"),
        required=("From", "Price|CO2"),
        rare=("Date", "From time", "To time"),
        stand_ins=(("From", "Date"), ("From", "Days")),
        goes_by_headers=False,
    ),
    "Progress": Kind(
        usual=("Job", "Factory", "Stage", "Machine", *PROGRESS_FACTS),
        required=("Job", "Stage", "|".join(PROGRESS_FACTS)),
        rare=(
            "Actual start time",
            "Actual end time",
            "Date",
            "Status",
            "Final",
            "Quantity",
            "Line",
            "Step",
            "Start",
            "To",
        ),
        stand_ins=(("Stage", "Machine"),),
    ),
    "Crews": Kind(
        usual=("Factory", "Crew", "Size", "Days", "From", "To"),
        required=("Crew", "Size"),
        rare=("Date",),
        goes_by_headers=False,
    ),
    "Delivery": Kind(
        usual=("Factory", "Destination", "Time"),
        required=("Time",),
        rare=("Unit",),
        stand_ins=(("Time", "Transit time"),),
        goes_by_headers=False,
    ),
    "Power limits": Kind(usual=("Factory", "Max kW"), required=("Max kW",), goes_by_headers=False),
    # Those columns of Times for a plant whose times stand elsewhere
    "Needs": Kind(
        usual=("Job", "Product", "Factory", "Stage", "Machine", *NEED_FIELDS),
        required=("Job|Product", "Stage", "|".join(NEED_FIELDS)),
        rare=("Step",),
        routes=("Step",),
        goes_by_headers=False,
    ),
    # Likewise its column Operation
    OPERATION_TEXTS: Kind(
        usual=("Job", "Product", "Factory", "Stage", "Step", "Operation"),
        required=("Job|Product", "Operation"),
        routes=("Step",),
        goes_by_headers=False,
    ),
}
RULE_KINDS = ("Crews", "Delivery", "Power limits", "Needs")
NEED_FACTORY_IN_FORMAT_1 = ("Shifts", "Locked", "Downtime", "Factories")
SOLE_FACTORY = "Plant"  # its name where no table gives one
PRICES_IN = "Prices in "  # with a file's name, the setting that says which factory its prices are for
USE_OF = "Use of "  # followed by a header, it is a setting
OWN_PREFIX = "Your "  # keeps a column of the user's own from being read as a field

# Settings that say how routes are read, each with its values.
SAME_NAME, SAME, DIFFERENT = "Machines of one name", "the same", "different"
STAGE_ORDER, BY_ROUTINGS, BY_FACTORIES = "Stage order", "as in the routings", "as in Factories"
STEPS_IN_A_ROW, SEPARATE = "Steps in a row", "separate operations"
UNNUMBERED_ROWS, IN_ORDER, ALTERNATIVES = "Rows with no Step", "steps in this order", "alternatives"
LISTS, ONE_NAME = "Lists in a cell", "one name"
ROUTE_SETTINGS = (SAME_NAME, STAGE_ORDER, STEPS_IN_A_ROW, UNNUMBERED_ROWS, LISTS)
YES, AS_LISTED = "yes", "in this order"  # under Whole route

# Settings that say how news is read, each with its values. The first is the default.
UNREPORTED, NOT_STARTED, AS_PLANNED = "Work with no report", "has not started", "went as planned"
LIST_HOLDS, CHANGED_ORDERS, ALL_ORDERS = "List holds", "changed orders", "all open orders"
UNSTARTED_PARTS, GO_ALONG, STILL_MADE = "Unstarted parts", "go with their assembly", "are still made"

USUAL_SETTINGS = (
    "Plan start",
    "Time unit",
    *(f"Priority {level} weight" for level in (1, 2, 3)),
    "Energy price",
    "Currency",
    "CO2 per kWh",
    "Delay cost",
    "Minimise",
    "Price surcharge",
    "Safety margin",
    "Time spread",
)
