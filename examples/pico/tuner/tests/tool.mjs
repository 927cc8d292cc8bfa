// The `crt-preamp` tool, as .ci/tuner builds it, and the profiles that releases stored.

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const inRepository = (path) => fileURLToPath(new URL(`../../../../${path}`, import.meta.url));

/** `name` is a chip for the first release, and such as `0.2.0/tda8376` for a later one. */
export const released = (name) =>
  readFileSync(inRepository(`cli/tests/released/${name}.toml`), "utf8");

export function tool(args, input) {
  const run = spawnSync(inRepository("target/debug/crt-preamp"), args, { input, encoding: "utf8" });
  // A tool that refuses its file can exit before it has been given its input.
  if (run.error && run.error.code !== "EPIPE") throw run.error;
  return run;
}

/** The profile that the tool sends to its simulated chip. It throws if the tool refuses. */
export function apply(input) {
  const { status, stdout, stderr } = tool(["apply", "-"], input);
  if (status !== 0) throw new Error(stderr);
  return stdout.replace(/^#.*\n/gm, "");
}
