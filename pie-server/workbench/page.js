// What the panels share. Users' text enters the page only as text nodes and attribute values.

export const byId = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else node.setAttribute(name, value);
  }
  for (const child of children.flat()) node.append(child);
  return node;
}

export const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const hint = (text) => html("p", { class: "hint" }, text);

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

/** Calls the server, with `{id}` standing for the chosen repository. A refusal is thrown. */
export async function call(path, parameters = {}, options = {}) {
  const id = encodeURIComponent(byId("repository").value);
  // A URL that holds a password cannot be fetched; the browser sends the password by itself.
  const url = new URL(path.replace("{id}", id), location.origin + location.pathname);
  url.search = new URLSearchParams(parameters);
  const response = await fetch(url, options);
  if (!response.ok) throw new Error(await response.text());
  return response.headers.get("Content-Type")?.includes("json") ? response.json() : response.text();
}

export const post = (path, parameters, type, body) =>
  call(path, parameters, { method: "POST", headers: { "Content-Type": type }, body });

const reports = new Map();

/** Runs `work`, and shows in the element `id` what it returns or throws, unless later work has begun. */
export async function reporting(id, work) {
  if (!reports.has(id)) reports.set(id, turns());
  const isLast = reports.get(id)();
  const show = (text, hasFailed) => {
    if (!isLast()) return;
    byId(id).classList.toggle("failed", hasFailed);
    byId(id).textContent = text ?? "";
  };
  show("Working…", false);
  await work(isLast).then((text) => show(text, false), ({ message }) => show(message, true));
}

/** Gives a function that starts a turn, whose result tells whether it is still the last one. */
export function turns() {
  let last = 0;
  return () => {
    const mine = ++last;
    return () => mine === last;
  };
}

const USUAL_PREFIXES = [
  ["rdf", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"],
  ["rdfs", "http://www.w3.org/2000/01/rdf-schema#"],
  ["owl", "http://www.w3.org/2002/07/owl#"],
  ["xsd", "http://www.w3.org/2001/XMLSchema#"],
];
let prefixes = USUAL_PREFIXES;

export function setPrefixes(declared) {
  prefixes = [...declared, ...USUAL_PREFIXES].sort((a, b) => b[1].length - a[1].length);
}

/** A term in N-Triples, with a prefix for its IRI or datatype where there is one. */
export function short(term) {
  const start = term.startsWith('"') ? term.lastIndexOf('"^^<') + 3 : 0;
  if (term[start] !== "<" || !term.endsWith(">")) return term;
  const iri = term.slice(start + 1, -1);
  const found = prefixes.find(([, namespace]) => iri.startsWith(namespace));
  return found ? `${term.slice(0, start)}${found[0]}:${iri.slice(found[1].length)}` : term;
}

export const statementText = (terms) => terms.map(short).join(" ");
