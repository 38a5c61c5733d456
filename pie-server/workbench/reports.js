// The violations, and the chart of what each rule has cost.

import { byId, call, counted, hint, html, statementText } from "./page.js";

export async function showViolations() {
  const example = ({ matched, missing }) => {
    const lines = [...matched.map(statementText), ...missing.map((terms) => `missing: ${statementText(terms)}`)];
    return html("pre", {}, lines.join("\n"));
  };
  const check = ({ rule, count, examples }) =>
    html("div", {}, html("h3", {}, `${rule}: ${counted(count, "violation")}`), examples.map(example));
  const checks = await call("workbench/{id}/violations");
  byId("violations").replaceChildren(...(checks.length ? checks.map(check) : [hint("Every check holds.")]));
}

export function showCosts(rules) {
  const used = rules.filter(({ seconds }) => seconds > 0).sort((a, b) => b.seconds - a.seconds);
  if (!used.length) return byId("costs").replaceChildren(hint("No rule has run yet."));
  const row = ({ id, seconds, matches, inferred }) => {
    const bar = html("div", { class: "cost" });
    bar.style.width = `${(100 * seconds) / used[0].seconds}%`;
    const figures = [`${(1000 * seconds).toFixed(3)} ms`, matches.toLocaleString("en"), inferred.toLocaleString("en")];
    return html("tr", {}, [id, bar, ...figures].map((cell) => html("td", {}, cell)));
  };
  const heads = ["rule", "", "time", "matches", "new"].map((name) => html("th", {}, name));
  byId("costs").replaceChildren(html("table", {}, html("tr", {}, heads), used.map(row)));
}
