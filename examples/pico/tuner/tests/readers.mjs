// The page's profile reader, with no browser, and the tool's, giving their results in one form:
// `{ errors }` with the lines at fault, or `{ profile, warns }` with what was read.

import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { tool } from "./tool.mjs";

const source = ["fields", "entries", "profile"]
  .map((name) => readFileSync(new URL(`../js/${name}.js`, import.meta.url)))
  .join("\n");
const page = new Function(
  `${source}\nreturn { parseFields, linesOf, checkProfile, writeProfile };`,
)();

const linesNamedIn = (text) => [...text.matchAll(/^.*?\bline (\d+):/gim)].map(([, n]) => +n);

export function readersFor(chipName) {
  const described = tool(["tune", "--chip", chipName], "fields").stdout;
  const { chip, limits } = page.parseFields(described.split("\n"));
  const check = (content) => page.checkProfile(page.linesOf(Buffer.from(content)), chip, limits);

  function byPage(content) {
    const { calibration, errors, doubts } = check(content);
    if (errors.length) return { errors: linesNamedIn(errors.join("\n")) };
    return { profile: page.writeProfile(chip, calibration), warns: doubts.length > 0 };
  }

  function byTool(content) {
    const folder = mkdtempSync(join(tmpdir(), "profile-"));
    const file = join(folder, "set.toml");
    writeFileSync(file, content);
    const { status, stdout, stderr } = tool(["tune", file], "dump\nlimit");
    rmSync(folder, { recursive: true });
    if (status !== 0) return { errors: linesNamedIn(stderr.slice(stderr.indexOf("error:"))) };
    return { profile: stdout.replace("# no limits\n", ""), warns: stderr.includes("warning:") };
  }

  return { check, byPage, byTool };
}
