"""Inputs whose cost could explode, with default options and under a cap on memory and CPU time."""

import tempfile
from functools import partial
from pathlib import Path

from support import PIE, Argument, pie, run, run_cases

SAME_AS = "<http://www.w3.org/2002/07/owl#sameAs>"
RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
OWL = "http://www.w3.org/2002/07/owl#"
RUNAWAYS = {
    "chain": "x <ex:parent> n\n n <ex:is> <ex:Person>",
    "tree": "x <ex:mother> m\n m <ex:is> <ex:Person>\n x <ex:father> f\n f <ex:is> <ex:Person>",
}


def capped(data: str, *arguments: Argument, status: int = 0) -> tuple[str, str]:
    cap = 'ulimit -d 8000000 -t 120; exec "$@"'
    with tempfile.NamedTemporaryFile("w", suffix=".nt") as file:
        file.write(data)
        file.flush()
        return run("bash", "-c", cap, "bash", PIE, *arguments, file.name, status=status)


def big_class(shape: str) -> None:
    def count(size: int) -> int:
        other = {"chain": lambda n: n - 1, "star": lambda n: 0}[shape]
        links = "".join(f"<urn:x:{n}> {SAME_AS} <urn:x:{other(n)}> .\n" for n in range(1, size))
        data = links + '<urn:x:0> <urn:x:name> "x" .\n'
        return int(capped(data, "infer", "-r", "owl2-rl-optimized", "--count")[0])

    # Each member is the same as each, and has the name. The rest does not depend on the size.
    size = 100_000
    assert count(size) - (size * size + size) == count(2) - (2 * 2 + 2)


def runaway(shape: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        rules = Path(folder, "rules.pie")
        rule = f"Id: forebears\n x <ex:is> <ex:Person>\n ---\n {RUNAWAYS[shape]}"
        rules.write_text(f"Prefices {{ ex: urn:x: }}\nRules {{\n{rule}\n}}\n")
        out, err = capped("<urn:x:ada> <urn:x:is> <urn:x:Person> .\n", "infer", "-r", rules, status=3)
    assert out == "" and "forebears" in err.split("error:")[-1], err


def broken_lists(ruleset: str) -> None:
    axioms = "intersectionOf unionOf oneOf propertyChainAxiom hasKey members distinctMembers"
    lines = [f"<urn:x:c> <{OWL}{axiom}> <urn:x:{start}> ." for axiom in axioms.split() for start in "adf"]
    # A cycle, a fork whose one branch is a cycle, and a cell with no rest.
    lines += [f"<urn:x:{cell}> <{RDF}rest> <urn:x:{rest}> ." for cell, rest in ("ab", "ba", "de", "ed")]
    lines += [f"<urn:x:e> <{RDF}rest> <{RDF}nil> .", "<urn:x:i> <urn:x:p> <urn:x:i> ."]
    lines += [f"<urn:x:{cell}> <{RDF}first> <urn:x:{member}> ." for cell in "abdef" for member in "pq"]
    lines += [f"<urn:x:i> <{RDF}type> <urn:x:{kind}> ." for kind in "cpq"]
    closure = capped("\n".join(lines), "infer", "-r", ruleset)[0]
    assert set(lines) <= set(closure.splitlines())


def printed_owl2_rl_builds() -> None:
    with tempfile.TemporaryDirectory() as folder:
        rules, plugin = Path(folder, "printed.pie"), Path(folder, "printed.so")
        rules.write_text(pie("rulesets", "owl2-rl"))
        pie("compile", rules, "--emit", "plugin", "-o", plugin)
        closures = [sorted(pie("infer", "-r", r, "examples/family.ttl").splitlines()) for r in (str(plugin), "owl2-rl")]
    assert closures[0] == closures[1]


run_cases(
    [(f"class as a {shape}", partial(big_class, shape)) for shape in ("chain", "star")]
    + [(f"runaway {shape}", partial(runaway, shape)) for shape in RUNAWAYS]
    + [(f"lists in {name}", partial(broken_lists, name)) for name in ("owl-max", "owl2-rl", "owl2-ql")]
    + [("printed owl2-rl", partial(printed_owl2_rl_builds))]
)
