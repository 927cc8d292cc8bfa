// A new user is told why the tube is dark, what lights it, and what each control is.

import assert from "node:assert/strict";
import { test } from "node:test";
import { Bench } from "./bench.mjs";
import { released } from "./tool.mjs";

/** What the page says of a dark picture, and the controls that it marks. */
async function darkness({ page }) {
  const marked = page.locator(".name:has(.darkens:not(:empty)) > label");
  return [(await page.locator("#dark").allTextContents()).join(), await marked.allTextContents()];
}
const LIT = ["", []];

test("an M61311 with nothing saved is led to its set's profile", async (t) => {
  const bench = await Bench.connected(t, "m61311");
  assert.deepEqual(await darkness(bench), [
    "The picture is dark. Raise contrast, sub_contrast_r, sub_contrast_g and sub_contrast_b.",
    ["contrast", "sub_contrast_r", "sub_contrast_g", "sub_contrast_b"],
  ]);
  assert.match(await bench.text("#status.dark"), /^the picture is dark · the chip answers/);
  assert.match(
    await bench.text("main"),
    /^Nothing is saved yet.*Upload your set’s own profile.*listen.*dac1, dac2, dac3 and dac4 the set’s values/,
  );

  await bench.upload(released("m61311").replace(/^(sub_contrast_.) = .*/gm, "$1 = 180"));
  assert.deepEqual(await darkness(bench), LIT);
  assert.match(await bench.text("#status.good:not(.dark)"), /^the chip answers/);
  await bench.press("Save");
  await bench.until(bench.page.getByText("Saved.", { exact: true }));
  assert.equal(await bench.text("#first-steps"), "");
});

for (const [chip, profile, lights] of [
  ["m61311", "m61311", ["contrast", "sub_contrast_r", "sub_contrast_g", "sub_contrast_b"]],
  ["tda8376", "0.4.0/tda8376", ["standby", "blanking"]],
]) {
  test(`Upload lights a dark ${chip} only after it has sent all the other values`, async (t) => {
    const bench = await Bench.connected(t, chip);
    await bench.upload(released(profile).replace("protection = false", "protection = true"));
    const names = bench.changes().flatMap((line) => line.match(/^(\w+) = /)?.[1] ?? []);
    assert.deepEqual(names.slice(-lights.length), lights);
  });
}

test("a TDA8376 is led through its crystals, standby and blanking, and again after Defaults", async (t) => {
  const bench = await Bench.connected(t, "tda8376");
  assert.deepEqual(await darkness(bench), [
    "The picture is dark. Choose crystals first, to match the board. Switch off standby and blanking.",
    ["crystals", "standby", "blanking"],
  ]);
  assert.match(await bench.text("#status"), /set crystals first/);

  await bench.input("crystals").selectOption("one44");
  await bench.input("standby").click();
  await bench.settle();
  assert.deepEqual(await darkness(bench), [
    "The picture is dark. Switch off blanking.",
    ["blanking"],
  ]);
  await bench.input("blanking").click();
  await bench.settle();
  assert.deepEqual(await darkness(bench), LIT);

  await bench.press("Defaults");
  assert.match((await bench.answer("Go back"))[1], /^Every control that has a default/);
  assert.equal(await bench.input("crystals").inputValue(), "one44");
  assert.deepEqual(await darkness(bench), [
    "The picture is dark. Switch off standby and blanking.",
    ["standby", "blanking"],
  ]);
});

test("an S1D2506's soft blanking, set at the other port, and sleep are named", async (t) => {
  const bench = await Bench.connected(t, "s1d2506");
  bench.atConsole("soft_blanking = true");
  await bench.until(bench.page.getByText("was off"));
  assert.deepEqual(await darkness(bench), [
    "The picture is dark. Switch off soft_blanking.",
    ["soft_blanking"],
  ]);
  bench.atConsole("soft_blanking = false", "sleep");
  await bench.until(bench.button("Wake"));
  assert.deepEqual(await darkness(bench), ["The picture is dark. Press Wake.", []]);
});

test("an AN5394 is dark with three guns blanked, and not with two", async (t) => {
  const bench = await Bench.connected(t, "an5394");
  const after = async (gun) => {
    await bench.input("blanked").getByLabel(gun, { exact: true }).click();
    await bench.settle();
    return darkness(bench);
  };
  assert.deepEqual([await after("r"), await after("g")], [LIT, LIT]);
  assert.deepEqual(await after("b"), [
    "The picture is dark. Untick the boxes of blanked.",
    ["blanked"],
  ]);
});

test("an iMac starts from its factory's values, and needs no profile", async (t) => {
  const bench = await Bench.open(t, "imac-g3");
  bench.pico.run(3400);
  await bench.connect();
  assert.deepEqual(await bench.page.locator("#first-picture p").allTextContents(), ["", ""]);
  assert.equal(await bench.page.locator("#dacs").isVisible(), false);
});

test("each of a TDA8376's controls and choices says what it is", async (t) => {
  const bench = await Bench.connected(t, "tda8376");
  assert.equal(await bench.page.locator(".control > .about:visible").count(), 41);
  assert.match(await bench.control("standby").innerText(), /STB: whether the line drive is off\./);
  assert.deepEqual(await bench.input("crystals").locator("option").allTextContents(), [
    "two36: Two of 3.6 MHz.",
    "one36: One of 3.6 MHz, on pin 33.",
    "one44: One of 4.4 MHz, on pin 34.",
    "both: 3.6 MHz on pin 33, and 4.4 MHz on pin 34.",
  ]);
});

test("an AN5394's flags, its two-part cut-offs and its last field are described", async (t) => {
  const bench = await Bench.connected(t, "an5394");
  const about = (name) => bench.control(name).locator(".about").allTextContents();
  assert.deepEqual((await about("blanked")).slice(0, 3), [" Red.", " Green.", " Blue."]);
  assert.match(
    (await about("picture.cutoff_g")).join(),
    /^cutoff_range_g: Coarse.* cutoff_g: Fine/,
  );
  assert.match((await about("r_y_angle")).join(), /0 is 90°, and higher adds up to 19°\.$/);
  assert.deepEqual(await about("auto_cutoff_current"), [
    "The current that automatic cut-off works with.",
  ]);
});
