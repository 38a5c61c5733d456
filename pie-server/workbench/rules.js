// The rule editor, with its diagnostics in place and the generated Rust beside it.

import { byId, call, html, post, reporting, turns } from "./page.js";

const EXAMPLE = `Prefices { ex : http://example.org/ }
Axioms { }
Rules {
  Id: grandparent
    x <ex:parent> y
    y <ex:parent> z
    ----------------
    x <ex:grandparent> z

  Consistency: own_parent
    x <ex:parent> x
    ----------------
}
`;
const PAUSE_MS = 250;

const editor = byId("rules");
const checks = turns();
let names = [];

export function startEditor() {
  let timer;
  editor.value = EXAMPLE;
  editor.addEventListener("input", () => {
    clearTimeout(timer);
    byId("marks").replaceChildren();
    timer = setTimeout(check, PAUSE_MS);
  });
  editor.addEventListener("scroll", () => {
    byId("marks").style.transform = `translate(${-editor.scrollLeft}px, ${-editor.scrollTop}px)`;
  });
  byId("rulesets").addEventListener("change", ({ target }) =>
    reporting("rules-status", async () => {
      const name = target.value;
      target.value = "";
      editor.value = await call("workbench/{id}/ruleset", { name });
      await check();
    }),
  );
  check();
}

export function listRulesets(rulesets) {
  names = rulesets;
  const options = names.map((name) => html("option", { value: name }, name));
  byId("rulesets").replaceChildren(html("option", { value: "" }, "Open…"), ...options);
}

/** Makes the editor's rules the default ones, under a name that is not taken, and gives the name. */
export async function applyRules() {
  const wanted = byId("ruleset-name").value.trim();
  if (!/^[\w-]+$/.test(wanted)) throw new Error("Name the rules with letters, digits, - and _.");
  let name = wanted;
  for (let version = 2; names.includes(name); version++) name = `${wanted}-${version}`;
  const text = editor.value.replace(/["\\]/g, "\\$&");
  const update = `PREFIX sys: <http://www.ontotext.com/owlim/system#>
    INSERT DATA { <_:${name}> sys:addRuleset """${text}""" . [] sys:defaultRuleset "${name}" . [] sys:reinfer [] }`;
  await post("repositories/{id}/statements", {}, "application/sparql-update", update);
  return name;
}

async function check() {
  const isLast = checks();
  const text = editor.value;
  const failure = ({ message }) => ({ diagnostics: [{ severity: "error", message }], rust: "" });
  const { diagnostics, rust } = await post("workbench/rules", {}, "text/plain", text).catch(failure);
  if (!isLast() || text !== editor.value) return;
  const lines = text.split("\n");
  const byLine = Map.groupBy(diagnostics, ({ line }) => line);
  const marks = lines.map((line, index) => mark(line, byLine.get(index + 1)?.[0]));
  byId("marks").replaceChildren(html("span", {}, marks));
  byId("diagnostics").replaceChildren(...diagnostics.map((diagnostic) => entry(diagnostic, lines)));
  byId("apply").disabled = diagnostics.some(({ severity }) => severity === "error");
  showRust(rust || "// There is no code until the rules are free of errors.");
}

function mark(line, diagnostic) {
  if (!diagnostic) return html("div", {});
  const characters = [...line];
  const [start, end] = [diagnostic.column - 1, diagnostic.column - 1 + diagnostic.length];
  const part = (from, to) => characters.slice(from, to).join("");
  const message = html("i", {}, diagnostic.message);
  return html("div", { class: diagnostic.severity }, part(0, start), html("u", {}, part(start, end)), part(end), message);
}

function entry({ severity, message, help, line, column }, lines) {
  const click = () => {
    if (!line) return;
    const offset = lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, column - 1);
    editor.focus();
    editor.setSelectionRange(offset, offset);
    editor.scrollTop = ((line - 3) / lines.length) * editor.scrollHeight;
  };
  const text = `${line ? `${line}:${column} ` : ""}${severity}: ${message}${help ? `; ${help}` : ""}`;
  return html("li", { class: severity }, html("button", { click }, text));
}

function showRust(source) {
  const pieces = source.split(/^((?:\/\/.*\n?)+)/m);
  const nodes = pieces.map((piece, index) => (index % 2 ? html("span", { class: "comment" }, piece) : piece));
  byId("rust").replaceChildren(html("span", {}, nodes));
}
