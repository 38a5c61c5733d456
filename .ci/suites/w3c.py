"""The required entailment and consistency cases of the W3C suites, through the command."""

import csv
from functools import partial

from support import SHARED, pie, run_cases


def answer(case: dict[str, str]) -> None:
    folder = SHARED / "w3c" / case["case"]
    question = ["entails", "--goal", str(folder / "conclusion.nt")] if "entails" in case["kind"] else ["check"]
    status = 0 if case["kind"] in ("entails", "consistent") else 1
    pie(*question, "-r", case["ruleset"], "--datatypes", case["datatypes"], folder / "premise.nt", status=status)


with (SHARED / "w3c/cases.tsv").open(newline="") as table:
    required = [case for case in csv.DictReader(table, delimiter="\t") if case["required"] == "yes"]
run_cases((f"{case['case']} {case['kind']}", partial(answer, case)) for case in required)
