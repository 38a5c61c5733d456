// Runs a query, and marks the rows that rest on inferred statements.

import { byId, counted, html, post, reporting, short, statementText } from "./page.js";
import { showProof } from "./proof.js";

export const runQuery = () =>
  reporting("query-status", async (isLast) => {
    byId("answers").replaceChildren();
    const parameters = byId("infer").checked ? {} : { infer: false };
    const answers = await post("workbench/{id}/query", parameters, "application/sparql-query", byId("query").value);
    if (!isLast()) return;
    if ("boolean" in answers) return answers.boolean ? "Yes." : "No.";
    const heads = [...answers.columns, ""].map((name) => html("th", {}, name));
    byId("answers").append(html("thead", {}, html("tr", {}, heads)), html("tbody", {}, answers.rows.map(row)));
    return `${answers.more ? "The first " : ""}${counted(answers.rows.length, "row")}.`;
  });

function row({ cells, inferred, explicit }) {
  const choose = (statement) => (event) => {
    event.stopPropagation();
    document.querySelector("tr.chosen")?.classList.remove("chosen");
    event.target.closest("tr").classList.add("chosen");
    showProof(statement);
  };
  const button = (statement) => {
    const label = inferred.length > 1 ? `inferred: ${short(statement[1])}` : "inferred";
    return html("button", { title: statementText(statement), click: choose(statement) }, label);
  };
  const origin = html("td", { class: "origin" }, explicit ? "explicit" : inferred.map(button));
  const terms = cells.map((term) => html("td", { title: term ?? "" }, short(term ?? "")));
  return html("tr", inferred.length ? { class: "inferred", click: choose(inferred[0]) } : {}, terms, origin);
}
