"""Installs `pie` from the packaged crates and from git, and uses it with its sources gone.

The builds are debug ones, so that they reuse the libraries that the tests were built with.
"""

import json
import shutil
import tarfile
import tempfile
from pathlib import Path

from support import ROOT, SHARED, Argument, run, run_cases, workload

LICENCES = {"MIT", "MIT-0", "Apache-2.0", "BSD-2-Clause", "BSD-3-Clause", "ISC", "Zlib", "Unicode-3.0", "CC0-1.0"}
LICENCES |= {"Apache-2.0 WITH LLVM-exception", "bzip2-1.0.6", "0BSD", "BSL-1.0"}


def install(folder: Path, *source: Argument) -> Path:
    options = ["--debug", "--root", str(folder / "root"), "--target-dir", str(ROOT / "target")]
    run("cargo", "install", *options, *source, cwd=folder)
    return folder / "root/bin/pie"


def reasons(pie: Path) -> None:
    infer = ["infer", "-r", str(SHARED / "bench/core.pie"), "--same-as", "off", "--count", str(workload("lubm1"))]
    cache = {"PIE_CACHE_DIR": str(pie.parent / "cache")}
    assert run(pie, *infer, cwd=pie.parent, env=cache | {"PATH": "", "RUSTC": ""})[0] == "138778\n"
    assert run(pie, *infer, "--engine", "compiled", cwd=pie.parent, env=cache)[0] == "138778\n"


def from_packages() -> None:
    shutil.rmtree(ROOT / "target/package", ignore_errors=True)
    run("cargo", "package", "--workspace", "--locked", "--no-verify", "--allow-dirty")
    with tempfile.TemporaryDirectory() as name:
        folder, patches = Path(name), []
        for archive in (ROOT / "target/package").glob("*.crate"):
            with tarfile.open(archive) as crate:
                crate.extractall(folder / "crates")
        crates = {crate.name.rpartition("-")[0]: crate for crate in (folder / "crates").iterdir()}
        for package, path in crates.items():
            for licence in ("LICENSE-MIT", "LICENSE-APACHE"):
                assert (path / licence).read_text() == (ROOT / licence).read_text(), f"{package}: {licence}"
            if package != "pie-reasoner":
                patches += ["--config", f'patch.crates-io.{package}.path="{path}"']
        # This points the packaged lock file at the patches, and keeps its other versions.
        run("cargo", "metadata", "--format-version", "1", *patches, cwd=crates["pie-reasoner"])
        pie = install(folder, "--locked", "--path", crates["pie-reasoner"], *patches)
        shutil.rmtree(folder / "crates")
        reasons(pie)


def from_git() -> None:
    with tempfile.TemporaryDirectory() as name:
        reasons(install(Path(name), "--locked", "--git", ROOT.as_uri(), "pie-reasoner"))


def metadata() -> None:
    for package in json.loads(run("cargo", "metadata", "--locked", "--format-version", "1")[0])["packages"]:
        needs = (package["license"] or "").replace("/", " OR ").replace("(", "").replace(")", "").split(" AND ")
        is_permissive = all(LICENCES & {name.strip() for name in need.split(" OR ")} for need in needs)
        assert is_permissive, f"{package['name']} is under {package['license']}"
        if package["source"] is None:
            assert package["description"] and package["rust_version"], package["name"]


run_cases([("metadata", metadata), ("packages", from_packages), ("git", from_git)], workers=1)
