import shutil
from pathlib import Path

from dbcea.model.calendar import HOUR
from dbcea.planning.dragging import Move, Send
from dbcea.report import edits as words
from dbcea.runs import store
from dbcea.runs.edits import ORIGINAL, History

STORE = Path(__file__).parents[1] / "formats" / "3" / "edits.sqlite"


def test_edits_that_name_a_job_and_a_machine_open_and_can_be_gone_on_from(home):
    """Factories F and G each cut and then pack. A is only packed, so its operations are 0 and 1, B's 2 to 5."""
    home.mkdir()
    shutil.copy(STORE, home / "store.sqlite")
    (run,) = store.recent(9)
    history = History(run, 0, store.problem(run.id))
    first, second, third = map(history.get, history.after(ORIGINAL))
    assert [first.move, second.move, third.move] == [Move(3, 2, 5 * HOUR), Send(2, 1), Move(1, 4, 6 * HOUR)]
    assert [first.plan.moved, second.plan.moved, third.plan.moved] == [{3}, {3, 8, 9}, {1, 3, 8, 9}]
    assert third.plan.with_locks().locks == ((1, 2, 5 * HOUR), (2, 3, HOUR), (2, 4, 2 * HOUR), (0, 4, 6 * HOUR))
    said = words.action(second.plan.schedule, third.plan.schedule, third.move)
    assert said == "Moved A to G, M1, hour 6; no other job moved."

    move = Move(0, 1, HOUR)
    fourth = history.get(history.add(third.id, move, third.plan.after(move)))
    assert (fourth.move, fourth.plan.moved) == (move, {0, 3, 8, 9})
