"""32 readers and a writer use a server for a minute, and halfway a ruleset is added.

Each transaction replaces one team of pilots by a team with new names. So every reader must count
the same number of pilots and of inferred persons, and the server must let go of the old names.
"""

import http.client
import itertools
import statistics
import sys
import tempfile
import time
import urllib.parse
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from serve import FAMILY, PATIENCE, PREFIXES, serving

READERS, TEAMS, MEMBERS = 32, 20, 25
SECONDS = float(sys.argv[1]) if len(sys.argv) > 1 else 60.0
REPOSITORY = "/repositories/default"
CENSUS = """SELECT ?pilots ?persons {
  { SELECT (COUNT(*) AS ?pilots) { ?x a :Pilot } }
  { SELECT (COUNT(*) AS ?persons) { ?y a :Person ; :team ?team } }
}"""
SUBCLASS_RULE = """Rules {
  Id: subclass
    x <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> c
    c <http://www.w3.org/2000/01/rdf-schema#subClassOf> d
    ---
    x <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> d
"""


class Client:
    def __init__(self, url: str) -> None:
        self.connection = http.client.HTTPConnection(url.removeprefix("http://"), timeout=PATIENCE)

    def send(self, method: str, path: str, kind: str = "", text: str = "") -> tuple[str, str]:
        """The body and the `Location` of an answer, which must be a success."""
        headers = {"Accept": "text/csv", "Content-Type": f"application/sparql-{kind}"}
        self.connection.request(method, path, (PREFIXES + text).encode(), headers)
        response = self.connection.getresponse()
        body = response.read().decode()
        assert response.status < 300, f"{method} {path}: {response.status} {body}"
        return body, response.getheader("Location", "")

    def update(self, text: str) -> None:
        self.send("POST", f"{REPOSITORY}/statements", "update", text)


def team(number: int) -> str:
    members = (f":p{number}_{n} a :Pilot ; :team :t{number} ." for n in range(MEMBERS))
    return " ".join(members) + f" :p{number}_0 :parent :p{number}_1 ."


def read(url: str, end: float) -> list[float]:
    client, times = Client(url), []
    while (start := time.monotonic()) < end:
        body, _ = client.send("POST", REPOSITORY, "query", CENSUS)
        times.append(time.monotonic() - start)
        assert body.split()[1] == f"{TEAMS * MEMBERS},{TEAMS * MEMBERS}", f"half a transaction: {body}"
    return times


def write(url: str, end: float) -> int:
    client = Client(url)
    numbers = itertools.count()
    while time.monotonic() < end:
        old = next(numbers)
        steps = [f"DELETE DATA {{ {team(old)} }}", f"INSERT DATA {{ {team(old + TEAMS)} }}"]
        if old % 2:
            client.update(";".join(steps))
        else:
            path = urllib.parse.urlsplit(client.send("POST", f"{REPOSITORY}/transactions")[1]).path
            for step in steps:
                client.send("PUT", f"{path}?action=UPDATE", "update", step)
            client.send("PUT", f"{path}?action=COMMIT")
    return next(numbers)


def add_ruleset(url: str) -> None:
    rules = FAMILY.replace("Rules {", SUBCLASS_RULE)
    Client(url).update(f"""INSERT DATA {{
      <_:crew> sys:addRuleset '''{rules}''' . [] sys:defaultRuleset "crew" . [] sys:reinfer [] }}""")
    body, _ = Client(url).send("POST", REPOSITORY, "query", "SELECT ?x { ?x :ancestor ?y }")
    assert len(body.split()) == 1 + TEAMS, body


def resident_mib(pid: int, end: float) -> list[float]:
    sizes = []
    while time.monotonic() < end:
        status = Path(f"/proc/{pid}/status").read_text()
        sizes.append(int(status.split("VmRSS:")[1].split()[0]) / 1024)
        time.sleep(0.25)
    return sizes


def main() -> None:
    with tempfile.TemporaryDirectory() as cache, serving(PIE_CACHE_DIR=cache) as server:
        teams = " ".join(map(team, range(TEAMS)))
        Client(server.url).update(f"INSERT DATA {{ :Pilot rdfs:subClassOf :Person . {teams} }}")
        end = time.monotonic() + SECONDS
        with ThreadPoolExecutor(READERS + 2) as pool:
            readers = [pool.submit(read, server.url, end) for _ in range(READERS)]
            writer = pool.submit(write, server.url, end)
            memory = pool.submit(resident_mib, server.pid, end)
            time.sleep(SECONDS / 2)
            add_ruleset(server.url)
        times = [seconds for reader in readers for seconds in reader.result()]
        commits, sizes = writer.result(), memory.result()

    quarter = len(sizes) // 4
    early, late = statistics.median(sizes[quarter : 2 * quarter]), statistics.median(sizes[-quarter:])
    percentiles = statistics.quantiles(times, n=100)
    print(
        f"{len(times) / SECONDS:.0f} queries/s, median {1000 * percentiles[49]:.1f} ms, "
        f"99th percentile {1000 * percentiles[98]:.1f} ms; {commits / SECONDS:.1f} commits/s; "
        f"{early:.0f} MiB in the second quarter, {late:.0f} MiB in the last"
    )
    assert commits > 1
    assert late <= 1.25 * early + 16, "memory grew"


if __name__ == "__main__":
    main()
