"""The Lab parser for runs of mep, and of peers whose plans mep has validated."""

import json
import re
from typing import Any

from lab.parser import Parser
from lab.tools import add_unexplained_error

Properties = dict[str, Any]

REFUSED = 33
# A plan, no plan, giving up, the two limits, and a refusal.
EXPLAINED = {0, 11, 12, 22, 23, REFUSED}
# What a shell gives for a command that it cannot run.
NOT_STARTED = {126, 127}
# An anytime search runs until its limit, and then checks and prints its best plan.
LAST_WORDS = 1.0


def _read(content: str) -> Properties:
    """A run that was killed leaves no answer, or half of one."""
    try:
        return dict(json.loads(content))
    except ValueError:
        return {}


def parse_run(content: str, props: Properties) -> None:
    """Lab shows a parser nothing of the run's own properties."""
    props.update({key: _read(content)[key] for key in ("is_mep", "anytime", "time_limit")})


def parse_exit(content: str, props: Properties) -> None:
    """A mistake in the flags or a crash is a fault of the experiment, and no result."""
    found = re.search(r"planner exit code: (-?\d+)", content)
    code = props["exit_code"] = int(found[1]) if found else None
    if code not in EXPLAINED if props["is_mep"] else code in NOT_STARTED:
        add_unexplained_error(props, f"the planner's exit status was {code}; see the run's *.err")


def parse_time(content: str, props: Properties) -> None:
    if found := re.search(r"^(\d+[.,]\d+)$", content, re.MULTILINE):
        props["planner_time"] = float(found[1].replace(",", "."))


def parse_answer(content: str, props: Properties) -> None:
    """Reads the JSON of `mep solve`, or of `mep validate` on a peer's plan."""
    answer = _read(content)
    status = answer.get("status", "no-answer")
    is_mep = props["is_mep"]
    answered = status in (("solved", "unsolvable") if is_mep else ("valid",))
    allowed = props["time_limit"] + (LAST_WORDS if props["anytime"] else 0)
    in_time = props.get("planner_time", float("inf")) <= allowed
    props["coverage"] = int(answered and in_time)
    props["refused"] = int(is_mep and props.get("exit_code") == REFUSED)
    props["error"] = status if is_mep or status != "error" else "no-plan"
    if not props["coverage"]:
        return
    props["total_time"] = max(props["planner_time"], 0.01)
    if "cost" in answer:
        props["cost"], props["plan_length"] = answer["cost"], len(answer["plan"])
    if "policy" in answer:
        props["policy_size"] = sum(bool(node["action"]) for node in answer["policy"]["nodes"])
    if is_mep:
        statistics = answer["statistics"]
        props["expansions"] = statistics["expanded"]
        props["search_time"] = statistics["seconds"]["search"]


def make_parser() -> Parser:
    parser = Parser()
    parser.add_function(parse_run, file="static-properties")
    parser.add_function(parse_exit, file="driver.log")
    parser.add_function(parse_time, file="seconds")
    parser.add_function(parse_answer, file="answer.json")
    return parser
