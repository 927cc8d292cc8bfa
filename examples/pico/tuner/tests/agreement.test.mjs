// The page and the tool each have a profile reader. Every fixture here goes through both.

import assert from "node:assert/strict";
import { test } from "node:test";
import { readersFor } from "./readers.mjs";
import { released } from "./tool.mjs";

const samsung = readersFor("s1d2506");
/** Line 2 is `contrast = 99`, 12 a switch, 14 a choice, 15 flags and 19 the limit. */
const PLAIN = released("s1d2506");
const LIMIT = "limit.contrast = [5, 110]";
const FLAGS = '["ua_80", "ua_320"]';

function assertBoth(content, expected, { byPage, byTool } = samsung) {
  const results = { page: byPage(content), tool: byTool(content) };
  assert.deepEqual({ content, ...results }, { content, page: expected, tool: expected });
}

const cell = (line) => (/[",]/.test(line) ? `"${line.replaceAll('"', '""')}"` : line);
const cells = (text) => text.replace(/.+/g, (line) => `${cell(line)};;`);
const quoteKeys = (text) => text.replace(/^\w+(?=\.| =)/gm, '"$&"');

/** Each is also tried with one value in capitals, which makes the file invalid as TOML. */
const SPELLINGS = {
  "nothing changed": PLAIN,
  "a byte-order mark and CR LF": `\ufeff${PLAIN.replaceAll("\n", "\r\n")}`,
  "a Markdown code fence": `\`\`\`toml\n${PLAIN}\`\`\`\n`,
  "lone CRs": PLAIN.replaceAll("\n", "\r"),
  "capitals and no quotes": PLAIN.toUpperCase().replaceAll('"', ""),
  "curly quotes and no-break spaces": PLAIN.replace(/"(\w+)"/g, "“$1”").replaceAll(" ", "\u00a0"),
  "a spreadsheet's cells": cells(PLAIN),
  "one quote curled": PLAIN.replace('cyan"', "cyan”"),
  "cells of cells": cells(cells(PLAIN)),
  "cells with comments": cells(`# a, b\n${PLAIN.replaceAll("\n", " # a, b\n")}`),
  "cells with quoted keys": cells(quoteKeys(PLAIN)),
  "quoted keys": quoteKeys(PLAIN),
  "its lines reversed": PLAIN.split("\n").reverse().join("\n"),
  "the console's spellings": PLAIN.replace("true", "on").replace(FLAGS, "ua_320 ua_80"),
  "a typed limit, first": `limit contrast 5 110\n${PLAIN.replace(LIMIT, "")}`,
  "a typed limit with a sign and a comma": PLAIN.replace(LIMIT, "limit contrast +5, 0x6e"),
  "a limit with no brackets": PLAIN.replace("[5, 110]", "5 110"),
  "a table of limits": PLAIN.replace(LIMIT, '[ "limit" ]\ncontrast = [5, 1_10]'),
  "a typed limit in a table": PLAIN.replace(LIMIT, "[limit]\nlimit contrast 5 110"),
  "an inline table": PLAIN.replace(
    LIMIT,
    "limit = { contrast = [5, 110] , brightness = [0, 255] }",
  ),
  "arrays over several lines": PLAIN.replace(/[[,]/g, "$&\n  ").replaceAll("]", ",\n]"),
};
for (const [name, content] of Object.entries(SPELLINGS)) {
  test(`a profile is the same with ${name}`, () => {
    assertBoth(content, { profile: PLAIN, warns: false });
    assertBoth(content.replace("false", "FALSE"), { profile: PLAIN, warns: false });
  });
}

test("a profile is the same in any encoding", () => {
  for (const content of [
    Buffer.from(`\ufeff${PLAIN}`, "utf16le"),
    Buffer.from(PLAIN, "utf16le").swap16(),
    Buffer.from(PLAIN.replaceAll("\n", " # café = 1\n"), "latin1"),
  ]) {
    assertBoth(content, { profile: PLAIN, warns: false });
  }
});

test("numbers are spelled alike", () => {
  const taken = ["+99", "099", "9_9", "0x63", "+0X63", "0x+63", "0o143", "0b110_0011", "'99'"];
  for (const text of taken) {
    assertBoth(PLAIN.replace("99", text), { profile: PLAIN, warns: false });
  }
  const malformed = ["", "99.0", "1e2", "9,9", "9 9", "9__9", "++99", "+0x+63", "0b12", "'99\""];
  for (const text of [...malformed, "256", "-1", "-0x1", "99999999999999999999"]) {
    assertBoth(PLAIN.replace("= 64", `= ${text}`), { errors: [3] });
  }
});

test("a title is skipped with a warning", () => {
  const titles = ["My set", "Chip settings", "Save this one", "More contrast for 2024", "-----"];
  for (const title of [...titles, "[Bench]", "[Bench 2]", "Bench\n".repeat(20)]) {
    assertBoth(`${title}\n${PLAIN}`, { profile: PLAIN, warns: true });
  }
  assertBoth("Bench\n".repeat(21) + PLAIN, { errors: [21] });
});

test("a first line that was meant to do something is an error, not a title", () => {
  for (const line of [
    "limt contrast 0 200",
    "- limit contrast 0 100",
    "limits for this set",
    "limit contrast 5",
    "contrast: 5",
    "set half_tone false",
    "force 0x00 1",
    "Defaults",
    "chip an5394",
  ]) {
    assertBoth(`${line}\n${PLAIN}`, { errors: [1] });
  }
});

test("a mark of doubt, or a limit that may be cut short, is taken with a warning", () => {
  for (const content of [
    `# in doubt: the capture ends early\n${PLAIN}`,
    PLAIN.replace("99", "99 # in doubt"),
    PLAIN.replace("110]", "110"),
  ]) {
    assertBoth(content, { profile: PLAIN, warns: true });
  }
});

/** What to replace, with what, and the page's message. */
const FAULTS = [
  ["= 64", "= 256", "Line 3: brightness takes 0 to 255, not ‘256’."],
  ["99", "111", "Line 2: contrast = 111 is past the profile's limit, 5 to 110.", 19],
  ["contrast = 99", "", "Line 19: contrast has a limit, but no value."],
  ["true", "yes", "Line 12: half_tone takes true or false, not ‘yes’."],
  ["half_tone =", "half_tone +=", "Line 12: the s1d2506 has no field ‘half_tone +’."],
  ["half_tone = true", "BRIGHTNESS = 1", "Line 12: ‘BRIGHTNESS’ is already set on line 3."],
  ['"internal"', "both", "Line 16: cutoff_mode takes one of internal, external, not ‘both’."],
  [FLAGS, "", "Line 15: cutoff_offset takes a list of any of ua_80, ua_160, ua_320, not ‘’."],
  [
    FLAGS,
    "[ua_80",
    "Line 15: cutoff_offset takes a list of any of ua_80, ua_160, ua_320, not ‘[ua_80’.",
  ],
  [
    "5, 110",
    "110, 5",
    "Line 19: the limit of contrast must be [LO, HI] within 0 to 255, not ‘[110, 5]’.",
  ],
  ["limit.contrast", "limit.half_tone", "Line 19: half_tone is not a number, so it has no limit."],
  [LIMIT, "save", "Line 19: expected FIELD = VALUE, and found ‘save’."],
  [LIMIT, "force.contrast = 5", "Line 19: the s1d2506 has no field ‘force.contrast’."],
];
test("each fault is named with its line", () => {
  for (const [from, to, message, toolsLine] of FAULTS) {
    const content = PLAIN.replace(from, to);
    assert.deepEqual(samsung.check(content).errors, [message]);
    // For a value past its limit, the page names the value's line and the tool the limit's.
    const line = toolsLine ?? Number(message.match(/\d+/));
    assert.deepEqual(samsung.byTool(content), { errors: [line] }, message);
  }
});

test("the page asks the user where the tool, which cannot ask, refuses", () => {
  for (const [from, to, doubt] of [
    ["brightness = 64", "", "What it lacks will stay as it is now: brightness."],
    ["110]", "300]", "The limit of contrast can only be [5, 255] here."],
  ]) {
    const content = PLAIN.replace(from, to);
    assert.deepEqual(samsung.check(content).doubts, [doubt]);
    assert.ok(samsung.byTool(content).errors);
  }
});

for (const chip of ["m52743b", "tda8376"]) {
  test(`the ${chip} profile of 0.2.0 opens whole, with its lines in any order`, () => {
    const profile = released(`0.2.0/${chip}`);
    for (const content of [profile, profile.split("\n").reverse().join("\n")]) {
      assertBoth(content, { profile, warns: false }, readersFor(chip));
    }
  });
}
