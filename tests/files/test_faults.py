from datetime import date

import pytest

from tests.files import forms
from tests.files.forms import FACTORIES, JOBS, START, WIDE, jobs_with, read, refusal

HEADER, A, B = JOBS
TIMES = ["Job", "Factory", "Stage", "Time"]
LOCKED = ["Job", "Factory", "Stage", "Machine", "Start"]
SHIFTS = ["Factory", "Days", "From", "To"]


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Jobs": jobs_with(WIDE[0], "=1+1")}, "Jobs, cell D2: The cell holds a formula with no stored value"),
        ({"Jobs": jobs_with(WIDE[1], "#N/A")}, "Jobs, cell E2: The cell holds #N/A"),
        ({"Jobs": jobs_with("Job", "#REF!")}, "Jobs, cell A2: The cell holds #REF!"),
        ({"Jobs": jobs_with(WIDE[0], -2)}, 'Jobs, cell D2: "-2" is a negative time'),
        ({"Jobs": jobs_with(WIDE[0], "-1:30")}, 'Jobs, cell D2: "-1:30" is a negative time'),
        ({"Jobs": jobs_with(WIDE[0], "soon")}, 'Jobs, cell D2: "soon" is not a time'),
        ({"Jobs": jobs_with(WIDE[0], "nan")}, 'Jobs, cell D2: "nan" is not a time'),
        ({"Jobs": jobs_with(WIDE[0], True)}, 'Jobs, cell D2: "True" is not a time'),
        ({"Jobs": jobs_with(WIDE[0], date(2027, 5, 1))}, 'Jobs, cell D2: "2027-05-01" is not a time'),
        ({"Jobs": jobs_with(WIDE[0], 1e300)}, 'Jobs, cell D2: "1e+300" is over the limit of 100 years'),
        ({"Jobs": jobs_with("Due", "ASAP")}, 'Jobs, cell B2: "ASAP" is not a date'),
        ({"Jobs": jobs_with("Due", "31.02.2027")}, 'Jobs, cell B2: "31.02.2027" is not a date'),
        (
            {"Jobs": jobs_with("Due", date(2227, 12, 31)), "Settings": START},
            'cell B2: "2227-12-31" is over the limit of 100 years',
        ),
        ({"Jobs": jobs_with("Due", "20.03.2027", "15.03"), "Settings": START}, 'B3: "15.03" is not a whole date'),
        ({"Jobs": jobs_with("Due", date(2027, 4, 3), "15/03/2027"), "Settings": START}, "B2: Excel may have swapped"),
        ({"Jobs": [["Job", "Due", "Cut", "Painting"], ["A", 1, 1, 1]]}, "D1: No column gives the times of Paint"),
        ({"Jobs": [["Job", "Due", "Cut (shifts)"], ["A", 1, "1:30"]]}, 'C1: The unit in "Cut (shifts)" is not known'),
        ({"Jobs": jobs_with("Priority", "purple")}, 'Jobs, cell C2: "purple" is not a priority'),
        ({"Jobs": jobs_with("Job", "A", "A ")}, 'Jobs, cell A3: Job "A" is repeated: it is also in A2'),
        ({"Jobs": [HEADER, A[:3]]}, 'Jobs, cell A2: Job "A" has no times'),
        (
            {"Jobs": [HEADER, ["A", 1, 1, 1, None, None, 1]]},
            'cell A2: Job "A" can be made in no factory: it has no time for North / Paint, South / Cut',
        ),
        (
            {"Jobs": [[*HEADER, "Factory"], [*A[:6], None, "South"]]},
            "is tied to South, but it has no time for South / Paint",
        ),
        ({"Jobs": jobs_with("Factory", "Nort")}, 'cell H2: There is no factory "Nort". Did you mean "North"?'),
        (
            {"Jobs": jobs_with("North / Pant", 1)},
            'cell H1: "North / Pant" names a stage that is not in Factories. Did you mean "North / Paint"?',
        ),
        ({"Jobs": jobs_with("North / Paint / M2", 0)}, "a time of 0 on only some machines of North / Paint"),
        ({"Jobs": [HEADER]}, "Jobs, cell A2: The table has no rows"),
        ({"Jobs": [row[:3] for row in JOBS]}, "There is no Times table"),
        (
            {"Times": [TIMES, ["A", "South", "Cutt", 1]]},
            'Times, cell C2: There is no stage "Cutt" in South. Did you mean "Cut"?',
        ),
        ({"Times": [TIMES, ["A", "South", "Cut", 1]]}, "Times, cell D2: This time for South / Cut is also given in"),
        (
            {
                "Jobs": [["Job", "Due", "Product"], ["A", 1, "Shelv"]],
                "Times": [["Product", *WIDE], ["Shelf", 1, 1, 1, 1]],
            },
            'Did you mean "Shelf"?',
        ),
        ({"Factories": None}, "plan.xlsx: There is no Factories table"),
        (
            {"Factories": [*FACTORIES, ["South", "Pack", 0]]},
            "Factories, cell C6: A stage needs a whole number of machines",
        ),
        ({"Factories": [*FACTORIES, FACTORIES[1]]}, "Factories, cell B6: North / Cut / M1 is also in"),
        ({"Settings": [START[0], ["Time unit", "shifts"]]}, 'Settings, cell B2: "shifts" is no unit of time'),
        (
            {"Settings": [START[0], ["Time uni", "min"]]},
            'Settings, cell A2: There is no setting "Time uni". Did you mean "Time unit"?',
        ),
        (
            {"Shifts": [SHIFTS, ["North", "Mon-Fri", "6:00", "14:00"]]},
            "Shifts, cell B2: Shifts follow the days of the week",
        ),
        (
            {"Shifts": [SHIFTS, ["North", "Workdays?", "6:00", "14:00"]], "Settings": START},
            'cell B2: "Workdays?" does not name days',
        ),
        (
            {"Shifts": [SHIFTS, ["North", "Mon", "25:00", "14:00"]], "Settings": START},
            'cell C2: "25:00" is not a time of day',
        ),
        (
            {"Shifts": [SHIFTS, ["North", "none"]], "Settings": START},
            "cell B2: This leaves North / Cut with no working time",
        ),
        (
            {"Shifts": [["Factory", "When", "Hours"], ["North", "Mon", 8]]},
            "Shifts, cell A1: This looks like the Shifts table",
        ),
        ({"Shifts": [["Factory", "From", "To"], ["North", "6:00", "14:00"]]}, "needs dates, not times of day"),
        (
            {"Downtime": [["Factory", "From", "To"], ["North", 5, 4]]},
            "Downtime, cell C2: The downtime must end after it begins",
        ),
        ({"Changeovers": [["Stage", "From family", "To family", "Time"], ["Cut", "*", "*", 1]]}, "Add a Family column"),
        (
            {"Locked": [LOCKED, ["A", "North", "Cut", "M1", 0], ["B", "North", "Cut", "M1", 1]]},
            "cell E3: The locks of jobs A and B overlap on North / Cut / M1. The other lock is in E2.",
        ),
        (
            {"Locked": [LOCKED, ["A", "North", "Cut", "M1", 0], ["A", "South", "Paint", "M1", 9]]},
            "cell E3: Job A is locked in two factories. The other lock is in E2.",
        ),
        (
            {"Locked": [LOCKED, ["A", "North", "Cut", "M1", 5], ["A", "North", "Paint", "M1", 6]]},
            "cell E3: Job A cannot finish its earlier stages before its lock at Paint. The other lock is in E2.",
        ),
        ({"Locked": [LOCKED, ["A", "North", "Paint", "M1", 1]]}, "cell E2: Job A cannot finish its earlier stages"),
        (
            {
                "Locked": [LOCKED, ["A", "North", "Cut", "M1", 3]],
                "Downtime": [["Factory", "From", "To"], ["North", 2, 4]],
            },
            "Locked, cell E2: Job A is locked to start when North / Cut / M1 is not working",
        ),
    ],
)
def test_a_fault_names_its_file_sheet_and_cell(sheets, message):
    text = refusal(read(**sheets))
    assert message in text
    assert text.startswith("plan.xlsx")


def test_all_faults_are_listed_at_once():
    reading = read(
        Jobs=[HEADER, ["A", "ASAP", 1, -1, 2, 3, 4], ["A", 5, "?", 1, 2, 3, 4]],
        Factories=[*FACTORIES[:4], ["South", "Paint", "two"]],
    )
    assert {fault.place.cell for fault in reading.findings.faults} == {"B2", "D2", "A3", "C3", "C5"}


def test_a_thousand_faults_of_one_kind_make_one_message():
    (message,) = read(Jobs=jobs_with("Due", *["ASAP"] * 1000)).findings.messages()
    assert "1,000 faults of this kind: B2, B3, B4" in message


def test_an_unquoted_decimal_comma_does_not_shift_a_row_in_silence():
    files = {"jobs.csv": forms.delimited(JOBS).replace(b"1.5", b"1,5"), "plant.csv": forms.delimited(FACTORIES)}
    assert "jobs.csv, cell H2: This row has more cells than the header" in refusal(forms.read_files(files))
