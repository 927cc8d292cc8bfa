// The page says that a TDA8376's set was stopped for overvoltage, and asks before it starts it again.

import assert from "node:assert/strict";
import { test } from "node:test";
import { Bench } from "./bench.mjs";

async function lit(t) {
  const bench = await Bench.connected(t, "tda8376");
  bench.atConsole("crystals = one44", "standby = false", "blanking = false");
  bench.pico.run(300);
  return bench;
}

test("overvoltage is explained, and Wake asks before it ends the stop", async (t) => {
  const bench = await lit(t);
  bench.board.sawOvervoltage = true;
  await bench.until(bench.button("Wake"));
  assert.match(
    await bench.text("#dark"),
    /^The picture is dark\. The X-ray protection saw overvoltage.*The set needs repair/,
  );

  await bench.button("Wake").click();
  const said = await bench.answer("Cancel");
  assert.match(said.join(" "), /^Risk damage to the set\? .*overvoltage.*needs repair/);
  assert.deepEqual([bench.changes(), bench.pico.power.relay], [[], false]);

  await bench.button("Wake").click();
  await bench.answer("Start it");
  await bench.until(bench.page.locator("#status.good"));
  assert.deepEqual([bench.changes(), bench.board.isInStandby], [["wake"], false]);
  assert.equal(await bench.text("#dark"), "");
});

test("Wake asks even if the page has yet to hear of the overvoltage", async (t) => {
  const bench = await lit(t);
  await bench.press("Sleep");
  await bench.until(bench.button("Wake"));
  bench.board.sawOvervoltage = true;
  bench.atConsole("wake");
  bench.pico.run(400);
  await bench.button("Wake").click();
  await bench.answer("Cancel");
  assert.deepEqual([bench.changes(), bench.pico.power.relay], [["sleep"], false]);
});
