// Starts `pie serve` on a free port of loopback.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";

/** Calls `work` with the server's address, and then expects SIGTERM to end the server cleanly. */
export async function serving(flags, work) {
  const server = spawn(process.env.PIE, ["serve", "--bind", "127.0.0.1:0", ...flags], { stdio: ["ignore", "ignore", "pipe"] });
  const ended = once(server, "exit");
  const log = [];
  const address = new Promise((resolve, reject) => {
    createInterface(server.stderr).on("line", (line) => {
      log.push(line);
      const found = line.match(/listening on (http:\S+)/);
      if (found) resolve(found[1]);
    });
    server.on("close", () => reject(new Error("the server ended")));
  });
  try {
    await work(await address);
  } catch (error) {
    console.error(log.join("\n"));
    throw error;
  } finally {
    server.kill("SIGTERM");
  }
  assert.deepEqual(await ended, [0, null]);
}
