"""Drives a real server with rdflib and SPARQLWrapper, and checks the command that starts it."""

import os
import subprocess
import tempfile
import time
import unittest
from pathlib import Path
from typing import Any

import httpx
from rdflib import RDF, RDFS, Graph, Literal, Namespace
from rdflib.contrib.graphdb import GraphDBClient
from rdflib.contrib.rdf4j import RDF4JClient
from rdflib.contrib.rdf4j.exceptions import RepositoryAlreadyExistsError, TransactionCommitError
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID
from rdflib.plugins.stores.sparqlstore import SPARQLUpdateStore
from serve import PATIENCE, PREFIXES, USE_FAMILY, serving
from SPARQLWrapper import CSV, JSON, JSONLD, POST, POSTDIRECTLY, TURTLE, XML, SPARQLWrapper
from SPARQLWrapper.SPARQLExceptions import QueryBadFormed, Unauthorized

EX = Namespace("http://example.org/")
TOKEN = "a-token-for-this-test"
DATA = PREFIXES + ":ann a :Pilot ; :parent :bo . :Pilot rdfs:subClassOf :Person .\n"
PEOPLE = PREFIXES + "SELECT ?x { ?x a :Person }"
CONFIG = """
@prefix rep: <http://www.openrdf.org/config/repository#> .
@prefix sr: <http://www.openrdf.org/config/repository/sail#> .
@prefix graphdb: <http://www.ontotext.com/config/graphdb#> .
[] a rep:Repository ; rep:repositoryID "family" ;
  <http://www.w3.org/2000/01/rdf-schema#label> "A family" ;
  rep:repositoryImpl [ sr:sailImpl [
    graphdb:ruleset "rdfsplus-optimized" ; graphdb:check-for-inconsistencies "true" ;
    graphdb:imports "" ; graphdb:entity-index-size "10000000" ] ] .
"""


def column(result: Any) -> list[Any]:
    return sorted(row[0] for row in result)


def parent(child: str, elder: str) -> str:
    return f"<{EX[child]}> <{EX.parent}> <{EX[elder]}> .\n"


class Clients(unittest.TestCase):
    def setUp(self) -> None:
        self.url = self.enterContext(serving(PIE_TOKEN=TOKEN)).url

    def test_rdf4j_client(self) -> None:
        with RDF4JClient(self.url, auth=("admin", TOKEN)) as client:
            repository = client.repositories.create("family", CONFIG)
            with self.assertRaises(RepositoryAlreadyExistsError):
                client.repositories.create("family", CONFIG)
            titles = {entry.identifier: entry.title for entry in client.repositories.list()}
            self.assertEqual(titles["family"], "A family")
            self.use(repository)
            client.repositories.delete("family")
            self.assertEqual(len(client.repositories.list()), 1)

    def test_graphdb_client(self) -> None:
        with GraphDBClient(self.url, auth=f"Bearer {TOKEN}") as client:
            self.assertEqual(client.login("admin", TOKEN).username, "admin")
            management = client.graphdb_repositories
            management.create(CONFIG)
            self.assertEqual([entry.id for entry in management.list()], ["default", "family"])
            self.assertEqual(management.get("family").title, "A family")
            self.use(client.repositories.get("family"))
            size = management.size("family")
            self.assertEqual((size.explicit, size.total), (4, 4 + size.inferred))
            self.assertGreater(size.inferred, 0)
            management.delete("family")

    def use(self, repository: Any) -> None:
        self.assertTrue(repository.health())
        repository.upload(DATA, content_type="text/turtle")
        self.assertEqual(column(repository.query(PEOPLE)), [EX.ann])
        self.assertEqual(column(repository.query(PEOPLE, infer=False)), [])
        self.assertEqual(len(repository.get(EX.ann, RDF.type, EX.Person)), 1)
        self.assertEqual(len(repository.get(EX.ann, RDF.type, EX.Person, infer=False)), 0)

        note = Literal('two\nlines, "quoted" \\ é')
        repository.graphs.add(EX.notes, Graph().add((EX.ann, RDFS.comment, note)))
        self.assertEqual(repository.graph_names(), [EX.notes])
        self.assertEqual(list(repository.graphs.get(EX.notes).objects()), [note])
        self.assertEqual(repository.size([EX.notes, EX.nothing]), 1)
        self.assertEqual(repository.size(DATASET_DEFAULT_GRAPH_ID), 3)
        repository.delete(obj=note)
        repository.namespaces.set("ex", str(EX))
        self.assertEqual(repository.namespaces.get("ex"), str(EX))
        repository.namespaces.clear()
        self.assertEqual(repository.namespaces.list(), [])

        with repository.transaction() as transaction:
            transaction.upload(parent("bo", "cy") + parent("bo", "di"))
            transaction.delete(parent("bo", "di"))
            transaction.ping()
            self.assertEqual((transaction.size(), repository.size()), (4, 3))
        with repository.transaction() as transaction:
            transaction.update(PREFIXES + "INSERT DATA { :ed a :Pilot }")
            self.assertEqual(column(transaction.query(PEOPLE)), [EX.ann, EX.ed])
            self.assertEqual(len(transaction.get(EX.ed, infer=False)), 1)
            transaction.rollback()
        self.assertEqual(repository.size(), 4)

        repository.update(USE_FAMILY)
        ancestors = repository.query(PREFIXES + "SELECT ?x { :ann :ancestor ?x }")
        self.assertEqual(column(ancestors), [EX.bo, EX.cy])
        refusal = "409 - Consistency check own_ancestor failed:"
        with (
            self.assertRaisesRegex(TransactionCommitError, refusal),
            repository.transaction() as transaction,
        ):
            transaction.upload(parent("cy", "ann"))
        self.assertEqual(repository.size(), 4)

    def test_sparql_store(self) -> None:
        endpoint = f"{self.url}/repositories/default"
        store = SPARQLUpdateStore(
            endpoint, f"{endpoint}/statements", auth=("admin", TOKEN), autocommit=False
        )
        named, everything = Graph(store, EX.g), Graph(store, DATASET_DEFAULT_GRAPH_ID)
        named.add((EX.ann, RDF.type, EX.Pilot)).add((EX.Pilot, RDFS.subClassOf, EX.Person))
        store.commit()
        named.add((EX.ed, RDF.type, EX.Pilot))
        store.rollback()
        self.assertEqual(len(named), 2)
        self.assertEqual(list(everything.subjects(RDF.type, EX.Person)), [EX.ann])
        named.remove((EX.ann, None, None))
        store.commit()
        self.assertEqual(column(everything.query(PEOPLE)), [])

    def test_sparqlwrapper(self) -> None:
        def run(text: str, form: str = JSON, password: str = TOKEN, **parameters: str) -> Any:
            client = SPARQLWrapper(f"{self.url}/sparql", returnFormat=form)
            client.setCredentials("admin", password)
            client.setQuery(text)
            for name, value in parameters.items():
                client.addParameter(name, value)
            if client.isSparqlUpdateRequest():
                client.setMethod(POST)
                if "sys:reinfer" in text:
                    client.setRequestMethod(POSTDIRECTLY)
                return client.query()
            return client.queryAndConvert()

        run(PREFIXES + "INSERT DATA {" + DATA.removeprefix(PREFIXES) + "}")
        self.assertEqual(run(PEOPLE)["results"]["bindings"][0]["x"]["value"], str(EX.ann))
        self.assertEqual(run(PEOPLE, infer="false")["results"]["bindings"], [])
        self.assertEqual(len(run(PEOPLE, XML).getElementsByTagName("result")), 1)
        self.assertEqual(run(PEOPLE, CSV).split(), [b"x", EX.ann.encode()])
        construct = PREFIXES + "CONSTRUCT WHERE { ?x a :Person }"
        self.assertEqual(len(run(construct, XML)), 1)
        self.assertEqual(len(run(construct, JSONLD)), 1)
        self.assertEqual(len(Graph().parse(data=run(construct, TURTLE))), 1)
        run(USE_FAMILY)
        self.assertTrue(run(PREFIXES + "ASK { :ann :ancestor :bo }")["boolean"])
        self.assertRaises(QueryBadFormed, run, "SELECT * {")
        self.assertRaises(Unauthorized, run, PEOPLE, password="another")


class Command(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.db, self.data = str(self.folder / "db"), str(self.folder / "data.ttl")
        Path(self.data).write_text(DATA)

    def pie(self, *arguments: str) -> "subprocess.CompletedProcess[str]":
        command = [os.environ["PIE"], *arguments]
        return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, check=False)

    def test_another_address_needs_a_token(self) -> None:
        refused = self.pie("serve", "--bind", "0.0.0.0:0", "--db", self.db)
        self.assertEqual(refused.returncode, 2)
        self.assertIn("--no-auth", refused.stderr)
        self.assertFalse(Path(self.db).exists())

    def test_the_default_repository_is_the_commands_store(self) -> None:
        self.assertEqual(self.pie("load", "--db", self.db, self.data).returncode, 0)
        with serving("--db", self.db) as server, RDF4JClient(server.url) as client:
            repository = client.repositories.get("default")
            self.assertEqual(column(repository.query(PEOPLE)), [EX.ann])
            repository.update(PREFIXES + "INSERT DATA { :ed a :Pilot }")
        answer = self.pie("query", "--db", self.db, "--results", "csv", "-q", PEOPLE)
        self.assertEqual(sorted(answer.stdout.split()), [str(EX.ann), str(EX.ed), "x"])

    def test_files_are_served_read_only(self) -> None:
        with serving("--read-only", "--repository", "crew", self.data) as server:
            statements = f"{server.url}/repositories/crew/statements"
            self.assertEqual(httpx.delete(statements).status_code, 403)
            self.assertEqual(httpx.get(f"{server.url}/repositories/crew/size").text, "3")

    def test_graphs_that_rules_fill_are_listed(self) -> None:
        rules = self.folder / "rules.dlog"
        rules.write_text(f"PREFIX : <{EX}>\n:kin(?x, :knows, ?y) :- [?x, :parent, ?y] .\n")
        for mode in ("stored", "on-demand"):
            with serving("-r", str(rules), "--reasoning", mode, self.data) as server:
                repository = RDF4JClient(server.url).repositories.get("default")
                self.assertEqual(repository.graph_names(), [EX.kin])

    def test_added_rules_turn_compiled(self) -> None:
        with serving(self.data, PIE_CACHE_DIR=str(self.folder / "cache")) as server:
            repository = RDF4JClient(server.url).repositories.get("default")
            repository.update(USE_FAMILY)
            self.assertTrue(repository.query(PREFIXES + "ASK { :ann :ancestor :bo }").askAnswer)
            deadline = time.monotonic() + PATIENCE
            compiled = 'pie_ruleset_compiled{repository="default"} 1'
            while compiled not in httpx.get(f"{server.url}/metrics").text:
                self.assertLess(time.monotonic(), deadline)
                time.sleep(0.1)
            repository.upload(parent("bo", "cy"))
            self.assertTrue(repository.query(PREFIXES + "ASK { :ann :ancestor :cy }").askAnswer)


if __name__ == "__main__":
    unittest.main(warnings="ignore")  # The clients warn of their own deprecations.
