// Drives a real server with the npm package `graphdb`, as an application would.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { Readable } from "node:stream";
import { json, text } from "node:stream/consumers";
import graphdb from "graphdb";
import { serving } from "./serve.js";

const { GraphDBServerClient, ServerClientConfig } = graphdb.server;
const { AddStatementPayload, GetStatementsPayload, RepositoryClientConfig, RepositoryConfig } = graphdb.repository;
const { GetQueryPayload, QueryType, UpdateQueryPayload } = graphdb.query;
const { QueryContentType, RDFMimeType } = graphdb.http;

const TOKEN = "a-token-for-this-test";
const EX = "http://example.org/";
const PREFIXES = `PREFIX : <${EX}> PREFIX sys: <http://www.ontotext.com/owlim/system#>
  PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>\n`;

const ask = (query, type, format) => new GetQueryPayload().setQuery(PREFIXES + query).setQueryType(type).setResponseType(format);
const select = (query) => ask(query, QueryType.SELECT, RDFMimeType.SPARQL_RESULTS_JSON);
const update = (client, text) => client.update(new UpdateQueryPayload().setQuery(PREFIXES + text));
const parent = (child, elder) => new AddStatementPayload().setSubject(EX + child).setPredicate(`${EX}parent`).setObject(EX + elder);

async function values(client, payload) {
  const { results } = await json(await client.query(payload));
  return results.bindings.map(({ x }) => x.value.replace(EX, "")).sort();
}

async function connect(address, authenticate) {
  const server = new GraphDBServerClient(authenticate(new ServerClientConfig(address).setKeepAlive(false)));
  const params = {
    ruleset: { name: "ruleset", label: "Ruleset", value: "rdfsplus-optimized" },
    checkForInconsistencies: { name: "checkForInconsistencies", label: "Check", value: "true" },
  };
  await server.createRepository(new RepositoryConfig("family", "", params, "", "A family", "graphdb"));
  assert.deepEqual(await server.getRepositoryIDs(), ["default", "family"]);
  assert.equal((await server.getRepositoryConfig("family")).getData().title, "A family");
  const config = new RepositoryClientConfig(address).setEndpoints([`${address}/repositories/family`]);
  return [server, await server.getRepository("family", authenticate(config.setKeepAlive(false)))];
}

async function loadAndQuery(repository) {
  const data = `${PREFIXES} :ann a :Pilot ; :parent :bo . :Pilot rdfs:subClassOf :Person .`;
  await repository.upload(Readable.from([data]), RDFMimeType.TURTLE);
  await repository.add(parent("bo", "cy").setContext([`${EX}g`]));
  assert.deepEqual([await repository.getSize(), await repository.getSize([`${EX}g`])], [4, 1]);

  const people = () => select("SELECT ?x { ?x a :Person }");
  assert.deepEqual(await values(repository, people()), ["ann"]);
  assert.deepEqual(await values(repository, people().setInference(false)), []);
  assert.deepEqual(await values(repository, people().setContentType(QueryContentType.SPARQL_QUERY)), ["ann"]);
  const parents = () => select("SELECT ?x { ?child :parent ?x } ORDER BY ?x");
  assert.deepEqual(await values(repository, parents().addBinding("$child", `<${EX}bo>`)), ["cy"]);
  assert.deepEqual(await values(repository, parents().setOffset(1).setLimit(1).setTimeout(30)), ["cy"]);
  assert.equal(await text(await repository.query(ask("ASK { :ann a :Person }", QueryType.ASK, RDFMimeType.BOOLEAN_RESULT))), "true");

  const inGraph = new GetStatementsPayload().setContext(`${EX}g`).setResponseType(RDFMimeType.N_QUADS);
  assert.equal(await repository.get(inGraph), `<${EX}bo> <${EX}parent> <${EX}cy> <${EX}g> .\n`);
  await repository.saveNamespace("ex", `${EX}a+b%20`);
  assert.equal((await repository.getNamespace("ex")).value, `${EX}a+b%20`);
  await repository.deleteNamespace("ex");
}

async function commitAndRollBack(repository) {
  const children = () => select("SELECT ?x { ?x :parent :bo }");
  const kept = await repository.beginTransaction();
  await kept.add(parent("di", "bo"));
  await kept.deleteData(`<${EX}ann> <${EX}parent> <${EX}bo> .`);
  assert.deepEqual(await values(kept, children()), ["di"]);
  assert.deepEqual(await values(repository, children()), ["ann"]);
  await kept.commit();

  const dropped = await repository.beginTransaction();
  await update(dropped, "INSERT DATA { :ed :parent :bo }");
  assert.equal(await dropped.getSize(), 5);
  await dropped.rollback();
  assert.deepEqual(await values(repository, children()), ["di"]);
}

async function switchRulesAndBeRefused(repository) {
  const rules = readFileSync(".ci/server/family.pie", "utf8");
  await update(repository, `INSERT DATA { <_:family> sys:addRuleset '''${rules}''' . _:b sys:defaultRuleset "family" . [] sys:reinfer [] }`);
  assert.deepEqual(await values(repository, select("SELECT ?x { :di :ancestor ?x }")), ["bo", "cy"]);

  const circular = await repository.beginTransaction();
  await circular.add(parent("cy", "di"));
  await assert.rejects(circular.commit(), ({ response }) => {
    return response.status === 409 && response.data.includes("Consistency check own_ancestor failed:");
  });
  assert.equal(await repository.getSize(), 4);
}

await serving(["--token", TOKEN], async (address) => {
  const stranger = new GraphDBServerClient(new ServerClientConfig(address).setKeepAlive(false));
  await assert.rejects(stranger.getRepositoryIDs(), ({ response }) => response.status === 401);
  for (const method of ["useBasicAuthentication", "useGdbTokenAuthentication"]) {
    const [server, repository] = await connect(address, (config) => config[method]("admin", TOKEN));
    await loadAndQuery(repository);
    await commitAndRollBack(repository);
    await switchRulesAndBeRefused(repository);
    await server.deleteRepository("family");
    assert.equal(await server.hasRepository("family"), false);
    console.log(`graphdb with ${method}: passed`);
  }
});
