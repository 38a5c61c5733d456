// Walks through the workbench in Chromium, and leaves screenshots beside this script.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { chromium } from "playwright-core";
import { serving } from "./serve.js";

const MARKUP = "<script>window.wasRun = true</script>";
const DATA = `@prefix ex: <http://example.org/> .
  ex:ann ex:parent ex:bo ; ex:name "${MARKUP}" .
  ex:abe ex:parent ex:bo .  ex:bo ex:parent ex:cy .  ex:cy ex:parent ex:di .
  ex:loop ex:parent ex:loop .`;
const RULES = readFileSync(".ci/server/family.pie", "utf8");
const OFFLINE = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync"];

async function walk(page, address) {
  const shows = (selector, hasText) => page.locator(selector, { hasText }).first().waitFor();
  const shoot = (name) => page.screenshot({ path: `${import.meta.dirname}/${name}.png`, fullPage: true });
  const choose = (name, content) => page.setInputFiles("#file", { name, mimeType: "text/plain", buffer: Buffer.from(content) });
  const row = (hasText) => page.locator("#answers tr", { hasText });

  await page.goto(address);
  await shows("#counts", "0 explicit");
  await choose("broken.ttl", `<a:a> <a:b> <a:c> .\n<a:a> <a:b> ${MARKUP} .`);
  await shows("#load-status.failed", /MALFORMED DATA.*\b2\b/);
  await choose("family.ttl", DATA);
  await shows("#counts", "6 explicit");

  await page.fill("#rules", RULES.replace("x <ex:ancestor> y", `?x <ex:ancestor> "${MARKUP}"`));
  await shows("#diagnostics .error", "7:5");
  assert.equal(await page.locator("#marks div").nth(6).getAttribute("class"), "error");
  assert(await page.isDisabled("#apply"));
  await page.click("#diagnostics button");
  await shoot("mistake");

  await page.fill("#rules", RULES);
  await shows("#rust", "fn ancestor_of_parent_v1");
  assert.equal(await page.locator("#diagnostics .error").count(), 0);
  await page.fill("#ruleset-name", "family");
  await page.click("#apply");
  await shows("#rules-status", "now reasons with family");
  await shows("#violations", "own_ancestor: 1 violation");
  await shows("#costs", "ancestor_of_parent");

  await page.fill("#query", "PREFIX ex: <http://example.org/>\nSELECT ?property ?value { ex:ann ?property ?value }\nORDER BY ?property ?value");
  await page.click("#run");
  await shows("#query-status", "7 rows");
  assert.equal(await page.locator("#answers tr.inferred").count(), 5);
  assert.match(await row("ex:name").innerText(), /<script>.*explicit/s);
  await row("ex:knownAs").click();
  await shows("#proof svg", MARKUP);
  await row("ex:di").click();
  await shows("#proof svg", "ex:cy ex:parent ex:di");
  assert.equal(await page.locator("#proof g").count(), 6);
  await page.locator("#rules").evaluate((editor) => editor.scrollTo(0, 0));
  await shoot("workbench");

  await page.uncheck("#infer");
  await page.click("#run");
  await shows("#query-status", "2 rows");
  await page.fill("#query", `SELECT * { ${MARKUP} `);
  await page.click("#run");
  await shows("#query-status.failed", "line 1");

  await page.selectOption("#rulesets", "rdfsplus-optimized");
  await shows("#rust", "rdfs9");
  assert.equal(await page.evaluate(() => window.wasRun), undefined);
  assert.equal(await page.locator("script").count(), 1);
}

await serving(["--token", "for-the-browser"], async (address) => {
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args: OFFLINE });
  try {
    const httpCredentials = { username: "", password: "for-the-browser" };
    const page = await browser.newPage({ httpCredentials, viewport: { width: 1280, height: 800 } });
    const faults = [];
    page.setDefaultTimeout(60_000);
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("console", (message) => message.text().includes("Content Security Policy") && faults.push(message.text()));
    page.on("request", (request) => request.url().startsWith(`${address}/`) || faults.push(request.url()));
    await walk(page, address);
    assert.deepEqual(faults, []);
    console.log("workbench: passed");
  } finally {
    await browser.close();
  }
});
