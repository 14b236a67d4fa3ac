"""HiGHS shares its process with the user, and with Ctrl-C."""

import threading

import highspy
import pytest
from models import POWER
from power_nets import dc_flow

import critedge
from critedge.core.runtime.run import Run
from critedge.simulation import linear_program


@pytest.mark.parametrize("is_ours_first", [False, True])
def test_highs_may_run_on_other_threads_before_and_after(is_ours_first):
    def theirs():
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", 4)
        highs.addVar(0, 1)
        return highs.run() == highspy.HighsStatus.kOk

    highspy.Highs.resetGlobalScheduler(True)
    try:
        assert is_ours_first or theirs()
        assert critedge.simulate(POWER / "case9.m", [[8, 9]]) == pytest.approx([125])
        assert theirs()
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def test_a_long_solution_stops_when_its_call_is_interrupted(monkeypatch):
    """The first look at the call finds Ctrl-C, while HiGHS is at work."""
    statuses, solve = [], highspy.Highs.run

    def noted(highs):
        result = solve(highs)
        statuses.append(highs.getModelStatus())
        return result

    class Interrupted(Run):
        def expired(self):
            raise KeyboardInterrupt

    monkeypatch.setattr(highspy.Highs, "run", noted)
    monkeypatch.setattr(linear_program, "_POLL_SECONDS", 0.001)
    threads = threading.active_count()
    with pytest.raises(KeyboardInterrupt):
        dc_flow(POWER / "case2869pegase.m", Interrupted())
    assert statuses == [highspy.HighsModelStatus.kInterrupt]
    assert threading.active_count() == threads
