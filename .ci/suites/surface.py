#!/usr/bin/env python3
"""Compares what we keep for good with .ci/surface.txt: the public API, the flags and the routes.

`--refresh` writes that file anew, from a release build or from $PIE.
The API is read from the pages that `cargo doc` makes.
"""

import difflib
import html
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from support import ROOT, pie, run, run_cases

SNAPSHOT = ROOT / ".ci/surface.txt"
DOCS = ROOT / "target/doc"
# Of the other crates, only what a build script calls is public.
PAGES = ["pie_reasoner/*.*.html", "pie_compiler/struct.Build.html", "pie_compiler/struct.BuildError.html"]
DECLARATION = re.compile(r'<(pre|h3|h4) class="(?:rust item-decl|code-header)">(.*?)</\1>', re.DOTALL)
BOILERPLATE = re.compile(r'<(summary|a) [^>]*class="(?:hideme|tooltip)"[^>]*>.*?</\1>', re.DOTALL)


def plain(markup: str) -> str:
    text = re.sub(r"<[^>]*>", "", BOILERPLATE.sub("", markup).replace("<div", " <div").replace("</div>", " "))
    return " ".join(html.unescape(text).split()).replace("( ", "(").replace(", )", ")")


def items(page: Path) -> Iterator[str]:
    """The page's item, its own methods, the traits that it has, and whether it crosses threads."""
    own, _, derived = page.read_text().partition('id="synthetic-implementations"')
    inherent, _, traits = own.partition('id="trait-implementations"')
    yield from (plain(markup) for _, markup in DECLARATION.findall(inherent))
    yield from (plain(markup) for tag, markup in DECLARATION.findall(traits) if tag == "h3")
    automatic = (plain(markup) for _, markup in DECLARATION.findall(derived.partition('id="blanket-')[0]))
    yield from (line for line in automatic if re.search(r"\b(Send|Sync) for", line))


def api() -> Iterator[str]:
    run("cargo", "doc", "--locked", "--no-deps", "--workspace", env={"RUSTDOCFLAGS": "-D warnings"})
    for page in (page for pattern in PAGES for page in DOCS.glob(pattern)):
        lines = (line for line in items(page) if not re.match(r"impl \w+$|impl Structural", line))
        yield from (f"api {page.stem.split('.')[1]}: {line}" for line in lines)
    package = (ROOT / "Cargo.toml").read_text().partition("[features]")[2].partition("\n[")[0]
    yield from (f"feature {name}" for name in re.findall(r"^([\w-]+) =", package, re.MULTILINE))


def flags(*command: str) -> Iterator[str]:
    text = pie(*command, "-h")
    name = " ".join(("pie", *command))
    yield f"command {name}"
    for flag in re.findall(r"^ {2,6}((?:-\w, )?--[\w-]+(?: \[?<\S+)?|[<\[][A-Z_]+[>\]](?:\.\.\.)?)", text, re.MULTILINE):
        yield f"command {name} {flag}"
    for inner in re.findall(r"^  ([a-z][\w-]*)", text.partition("Commands:\n")[2].partition("\n\n")[0], re.MULTILINE):
        if inner != "help":
            yield from flags(*command, inner)


def routes() -> Iterator[str]:
    table = (ROOT / "pie-server/src/routes/mod.rs").read_text()
    yield from (f"route {path} {method}" for method, path in re.findall(r'route\("(\w+)", "([^"]+)"', table))


def surface() -> list[str]:
    return sorted({*api(), *flags(), *routes()})


def compare() -> None:
    changes = "\n".join(difflib.unified_diff(SNAPSHOT.read_text().splitlines(), surface(), lineterm="", n=0))
    assert not changes, f"if this is meant, run `.ci/suites/surface.py --refresh`\n{changes}"


if sys.argv[1:] == ["--refresh"]:
    if "PIE" not in os.environ:
        run("cargo", "build", "--release", "--package", "pie-reasoner")
    SNAPSHOT.write_text("\n".join(surface()) + "\n")
else:
    run_cases([("surface", compare)])
