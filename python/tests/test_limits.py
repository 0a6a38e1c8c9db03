"""Every long call heeds its limits and Ctrl-C, and lets other threads run."""

import os
import signal
import subprocess
import sys
import threading

import pytest

import mep

# Each of these quantifiers has 40 million bindings.
VAST = "(forall (?a ?b ?c ?d) (or (= ?a ?b) (not (= ?a ?b)) (p ?a ?b ?c ?d)))"
TEXT = """(define (domain d) (:predicates (p ?a ?b ?c ?d) (q))
  (:action wipe :effect (forall (?a ?b ?c ?d) (when (p ?a ?b ?c ?d) (q))))
  (:action mark :parameters (?a) :effect (p ?a ?a ?a ?a)))
(define (problem x) (:objects OBJECTS) (:goal (q)))""".replace(
    "OBJECTS", " ".join(f"o{it}" for it in range(80))
)
PROBLEM = mep.Problem.parse(TEXT)
CALLS = {
    "parse": lambda **it: mep.Problem.parse(TEXT.replace("(:goal (q))", f"(:goal {VAST})"), **it),
    "validate": lambda **it: PROBLEM.validate(["(wipe)"], **it),
    "check": PROBLEM.check,
    "to_pddl": PROBLEM.to_pddl,
    "query": lambda **it: PROBLEM.query(VAST, **it),
    "apply": lambda **it: PROBLEM.initial_state().apply("(wipe)", **it),
    "holds": lambda **it: PROBLEM.initial_state().holds(VAST, **it),
    "why": lambda **it: PROBLEM.initial_state().why(VAST, **it),
    "trace": lambda **it: PROBLEM.initial_state().trace(["(wipe)"], **it),
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_a_long_call_can_be_stopped(call):
    with pytest.raises(mep.TimeLimitError):
        call(time_limit=0.02)
    # Neither timer could fire while the call held the interpreter's lock.
    token = mep.CancelToken()
    threading.Timer(0.02, token.cancel).start()
    with pytest.raises(mep.CancelledError):
        call(cancel=token)
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.02, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        call()
    signal.signal(signal.SIGINT, earlier)


def test_a_step_that_is_stopped_changes_nothing():
    state = PROBLEM.initial_state()
    state.apply("(mark o1)")
    with pytest.raises(mep.MemoryLimitError):
        state.apply("(wipe)", memory_limit=1 << 20)
    assert state.history_len == 1 and state.holds("(and (p o1 o1 o1 o1) (not (q)))")
    with pytest.raises(TypeError):
        state.holds("(q)", timelimit=1)


def test_threads_take_turns_on_one_state():
    state = PROBLEM.initial_state()

    def mark(number):
        for _ in range(200):
            state.apply(f"(mark o{number})", time_limit=60)

    threads = [threading.Thread(target=mark, args=[it]) for it in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert state.history_len == 800


@pytest.mark.skipif(sys.platform != "linux", reason="the limit is read from /proc")
def test_the_interpreter_outlives_a_limit_on_its_address_space():
    script = """import mep, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (400 << 20, 400 << 20))
own = b"x" * (200 << 20)
small = sys.argv[1].replace("?c ?d) (when (p ?a ?b ?c ?d", ") (when (p ?a ?b ?a ?b")
mep.Problem.parse(small).check()
try:
    mep.Problem.parse(sys.argv[1]).check()
except mep.MemoryLimitError:
    sys.exit(22)"""
    assert subprocess.run([sys.executable, "-c", script, TEXT]).returncode == 22
