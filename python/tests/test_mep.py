"""The installed package, as a user meets it."""

import copy
import doctest
import html
import json
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import mep

ROOT = Path(__file__).parents[2]
COMMAND = Path(sys.executable).with_name("mep")


def shipped(name, **options):
    return mep.Problem.load(ROOT / "domains" / f"{name}.pdkbddl", **options)


def switches(init, goal):
    """Switches flip in pairs, so no search ends that wants an odd number of them on."""
    names = " ".join(f"s{it}" for it in range(40))
    return f"""(define (domain d) (:predicates (on ?s))
      (:action flip :parameters (?s ?t) :precondition (not (= ?s ?t))
        :effect (and (when (on ?s) (not (on ?s))) (when (not (on ?s)) (on ?s))
                     (when (on ?t) (not (on ?t))) (when (not (on ?t)) (on ?t)))))
      (define (problem p) (:domain d) (:objects {names}) (:init {init}) (:goal {goal}))"""


ODD = switches("(on s0)", "(forall (?s) (not (on ?s)))")
EVEN = switches("", "(forall (?s) (on ?s))")


def test_a_plan_reaches_the_goal():
    problem = shipped("grapevine")
    state = problem.initial_state()
    assert not state.goal_holds()
    for step in problem.solve().steps:
        state.apply(step)
    assert state.goal_holds()
    assert problem.validate(problem.solve(search="bfs").steps)
    assert problem.validate([]).unmet


def test_a_problem_lists_its_parts():
    problem = shipped("lie")
    assert (problem.name, problem.agents, problem.objects) == ("cover-up", ["ann", "bob"], [])
    assert problem.actions == [mep.Action("deny", (("ann", "bob"),) * 2)]
    assert problem.initial_state().actions() == ["(deny ann bob)"]
    assert repr(problem.solve()) == "<mep.Solution solved: ['(deny ann bob)']>"
    assert "(:action" in problem.to_pddl().domain
    assert problem.check() == ()


def test_beliefs_and_changes_have_their_parts():
    problem = shipped("lie")
    state, step = problem.initial_state(), problem.step("(DENY ann  bob)")
    assert (step, step.name, step.arguments) == ("(deny ann bob)", "deny", ("ann", "bob"))
    state.apply(step)
    [lie] = [it.belief for it in state.changes() if str(it) == "+ [bob](!eaten)"]
    assert (lie.modalities, lie.positive, lie.predicate) == ((("bob", True),), False, "eaten")
    assert lie.mistaken and lie in state.beliefs()
    assert state.holds(problem.query(lie.text)) and "deny" in state.why(lie.text)
    assert state.project("bob").holds("(!eaten)")
    with pytest.raises(mep.InapplicableError, match="bob"):
        state.apply("(deny bob ann)")
    assert state.undo() and not state.holds(lie.text)


def test_an_error_carries_its_place_and_survives_pickling(tmp_path):
    path = tmp_path / "é.pdkbddl"
    path.write_text("(define (domain d) (:predicates (on)))\n(define (problem p) (:goal (onn)))")
    with pytest.raises(mep.InputError) as caught:
        mep.Problem.load(path)
    [error] = [it for it in pickle.loads(pickle.dumps(caught.value)).diagnostics if it.is_error]
    assert error.location[:2] == (str(path), 2) and "`on`" in error.hint


@pytest.mark.parametrize(
    "text", ["", "(" * 100_000, "\0", "; p", "(define", "[a]" * 100_000 + "(p)"]
)
def test_bad_input_raises(text):
    state = shipped("lie").initial_state()
    for job in (mep.Problem.parse, mep.Problem.load, state.apply, state.holds, state.project):
        with pytest.raises(mep.Error):
            job(text)


@pytest.mark.parametrize(
    "options",
    [{"search": "deep"}, {"time_limit": -1}, {"threads": -1}, {"optimal": True, "anytime": True}],
)
def test_bad_options_raise(options):
    with pytest.raises(mep.UsageError):
        shipped("lie").solve(**options)


def test_a_misspelt_keyword_is_a_type_error():
    with pytest.raises(TypeError, match="optimall"):
        shipped("lie").solve(optimall=True)


def test_no_plan_does_not_pass_for_the_empty_plan():
    solution = shipped("lie").solve(goal="(!eaten)")
    assert not solution and solution.status == "unsolvable"
    with pytest.raises(mep.NoPlanError):
        _ = solution.steps
    assert shipped("lie").solve(goal="(eaten)").steps == []


def test_a_policy_leads_to_the_goal():
    problem = shipped("lossy-channel")
    policy, state, node = problem.solve().policy, problem.initial_state(), 0
    while step := policy.action(node):
        assert len(state.outcomes(step)) == 2
        state.apply(step, outcome=0)
        node = policy.next(node, 0)
    assert state.goal_holds()
    assert problem.validate_policy(policy) and not problem.validate_policy(policy, kind="strong")


def test_copies_and_pickles_move_on_alone():
    state = shipped("lie").initial_state()
    state.history_limit = 5
    others = [copy.copy(state), copy.deepcopy(state), pickle.loads(pickle.dumps(state))]
    state.apply("(deny ann bob)")
    for other in others:
        assert other.history_limit == 5 and not other.goal_holds()
        other.apply(other.solve().steps[0])
        assert set(other.beliefs()) == set(state.beliefs())


def test_a_stored_pickle_opens():
    state = pickle.loads((Path(__file__).parent / "state-1.pickle").read_bytes())
    assert state.goal_holds() and state.holds("[ann][bob](!eaten)")


def test_history_is_bounded():
    state = mep.Problem.parse(EVEN).initial_state()
    state.history_limit = 2
    for _ in range(2001):
        state.apply("(flip s0 s1)")
    assert state.holds("(on s1)")
    assert [state.undo() for _ in range(3)] == [True, True, False]


def test_limits_raise():
    with pytest.raises(mep.TimeLimitError):
        mep.Problem.parse(ODD).solve(time_limit=0.05)
    with pytest.raises(mep.MemoryLimitError):
        mep.Problem.parse(ODD).solve(search="bfs", memory_limit=10 << 20)


def test_another_thread_runs_during_a_search_and_cancels_it():
    token, started = mep.CancelToken(), threading.Event()
    threading.Thread(target=lambda: started.wait() and token.cancel(), daemon=True).start()
    with pytest.raises(mep.CancelledError):
        mep.Problem.parse(ODD).solve(cancel=token, on_progress=lambda _: started.set())


def test_an_anytime_search_hands_over_its_plans():
    token, plans = mep.CancelToken(), []

    def keep(solution):
        plans.append(solution.steps)
        token.cancel()

    last = mep.Problem.parse(EVEN).solve(anytime=True, cancel=token, on_improvement=keep)
    assert last.steps == plans[-1]


def test_ctrl_c_stops_a_search():
    # A shell starts a background job with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.1, os.kill, (os.getpid(), signal.SIGINT))
    problem = mep.Problem.parse(ODD)
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        problem.solve(time_limit=30)


def test_a_notebook_gets_the_timeline():
    solution = shipped("lie").solve()
    assert html.escape(solution.trace().to_html()) in solution._repr_html_()
    assert [it.step for it in solution.trace().steps] == solution.steps


def test_the_command_is_installed():
    path = ROOT / "domains" / "lie.pdkbddl"
    run = subprocess.run([COMMAND, "solve", path, "--format", "json"], capture_output=True)
    assert (run.returncode, json.loads(run.stdout)["plan"]) == (0, ["(deny ann bob)"])
    assert subprocess.run([COMMAND, "solve"], capture_output=True).returncode == 2


def test_the_example_and_the_manual_run(monkeypatch):
    example = ROOT / "examples" / "guard_and_thief.py"
    assert subprocess.check_output([sys.executable, example]).endswith(b"The thief gets away.\n")
    monkeypatch.chdir(ROOT)
    for page in ("README.md", "docs/python.md"):
        text = Path(page).read_text().replace("```", "")
        test = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
        failed, attempted = doctest.DocTestRunner().run(test)
        assert attempted and not failed


def test_costs_are_given_for_plans_and_verdicts():
    problem = shipped("bridge")
    solution = problem.solve()
    assert (solution.cost, solution.is_optimal, solution.is_shortest) == (4.5, True, False)
    assert [problem.validate([it]).cost for it in ("(lie)", "(show)")] == [10, None]
    assert shipped("lie").solve().cost == 1


def test_modalities_and_rules_reach_python():
    problem = mep.Problem.load(ROOT / "domains/wants.pdkbddl")
    assert problem.modalities == ["wants", "intends"]
    state = problem.initial_state()
    for step in problem.solve().steps[:2]:
        state.apply(step)
    state = pickle.loads(pickle.dumps(state))
    held = {it.kinds: it for it in state.beliefs()}
    assert held["wants",].modalities == (("troll", True),)
    assert held["intends",].words == "troll intends walk troll bridge hill"
    assert held[None,].mistaken


def test_problems_and_solutions_cross_to_other_processes(tmp_path):
    domain, rest = (ROOT / "domains/lossy-channel.pdkbddl").read_text().split("(define (problem")
    (tmp_path / "d").write_text(domain)
    (tmp_path / "p").write_text("{include:d}\n(define (problem" + rest)
    problems = [mep.Problem.load(tmp_path / "p"), shipped("bridge"), mep.Problem.parse(EVEN)]
    (tmp_path / "d").unlink()
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        solutions = pool.map(mep.Problem.solve, problems)
    for problem, theirs in zip(problems, solutions, strict=True):
        ours = problem.solve()
        assert (repr(theirs), theirs.cost) == (repr(ours), ours.cost)
        assert str(theirs.trace()) == str(ours.trace())


def test_a_pickled_solution_keeps_its_start_and_its_goal():
    state = shipped("lie", depth=3).initial_state()
    state.update("[bob](!eaten)")
    solution = pickle.loads(pickle.dumps(state.solve(goal="[bob](!eaten)")))
    assert solution.steps == [] and solution.trace().is_valid


def test_a_stored_problem_and_solution_open():
    problem, solution = pickle.loads((Path(__file__).parent / "solution-1.pickle").read_bytes())
    assert solution.steps == problem.solve().steps == ["(deny ann bob)"]
    assert solution.is_optimal and solution.trace().is_valid
