// Wires the panels together, and loads files.

import { byId, call, html, post, reporting, setPrefixes } from "./page.js";
import { runQuery } from "./query.js";
import { showCosts, showViolations } from "./reports.js";
import { applyRules, listRulesets, startEditor } from "./rules.js";

const MEDIA_TYPES = new Map(Object.entries({
  ttl: "text/turtle",
  nt: "application/n-triples",
  nq: "application/n-quads",
  trig: "application/trig",
  n3: "text/n3",
  rdf: "application/rdf+xml",
  owl: "application/rdf+xml",
  xml: "application/rdf+xml",
  jsonld: "application/ld+json",
  json: "application/ld+json",
}));

async function refresh() {
  const overview = await call("workbench/{id}/overview");
  const [explicit, inferred] = [overview.explicit, overview.inferred].map((n) => n.toLocaleString("en"));
  const state = `${overview.compiled ? "compiled" : "interpreted"}${overview.stale ? ", stale" : ""}`;
  byId("counts").textContent = `${explicit} explicit, ${inferred} inferred by ${overview.active} (${state})`;
  setPrefixes(overview.prefixes);
  listRulesets(overview.rulesets);
  showCosts(overview.rules);
  await showViolations();
}

async function load(file) {
  const type = MEDIA_TYPES.get(file.name.split(".").pop().toLowerCase());
  if (!type) throw new Error(`The name ${file.name} must end in one of: ${[...MEDIA_TYPES.keys()].join(", ")}.`);
  await post("repositories/{id}/statements", {}, type, file);
  await refresh();
  return `Loaded ${file.name}.`;
}

byId("file").addEventListener("change", async ({ target }) => {
  if (target.files.length) await reporting("load-status", () => load(target.files[0]));
  target.value = "";
});
byId("repository").addEventListener("change", () => {
  for (const id of ["answers", "proof", "query-status", "rules-status"]) byId(id).replaceChildren();
  reporting("load-status", refresh);
});
byId("apply").addEventListener("click", () =>
  reporting("rules-status", async () => {
    const name = await applyRules();
    await refresh();
    return `The repository now reasons with ${name}.`;
  }),
);
byId("run").addEventListener("click", runQuery);
byId("query").addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) runQuery();
});

startEditor();
reporting("load-status", async () => {
  const repositories = await call("rest/repositories");
  byId("repository").replaceChildren(...repositories.map(({ id }) => html("option", {}, id)));
  await refresh();
});
