// What can do damage is asked about first, or moves only in small steps.

import assert from "node:assert/strict";
import { test } from "node:test";
import { Bench } from "./bench.mjs";

const RISK = "Risk damage to the set?";

async function runningTv(t) {
  const bench = await Bench.open(t, "tda8376");
  bench.atConsole("crystals = one44", "standby = false", "blanking = false", "save");
  await bench.connect();
  return bench;
}

test("arrow keys do not change a TDA8376's crystals unasked", async (t) => {
  const bench = await runningTv(t);
  await bench.input("crystals").press("ArrowUp");
  await bench.page.keyboard.press("ArrowUp");
  const [title, why] = await bench.answer("Cancel");
  assert.equal(title, RISK);
  assert.match(why, /^It changes crystals from one44 to one36\. .*wrong line frequency/);
  assert.deepEqual([await bench.input("crystals").inputValue(), bench.changes()], ["one44", []]);
});

for (const [chip, name, why] of [
  ["tda8376", "overvoltage_protection", /X-ray/],
  ["tda8376", "vertical_guard", /burns a line/],
  ["an5394", "abl", /beam current/],
]) {
  test(`${name} goes off only once the user agrees, and on again at once`, async (t) => {
    const bench = await Bench.connected(t, chip);
    await bench.input(name).click();
    assert.match((await bench.answer("Cancel"))[1], why);
    assert.deepEqual([await bench.input(name).isChecked(), bench.changes()], [true, []]);

    await bench.input(name).click();
    await bench.answer("Go on");
    await bench.input(name).click();
    await bench.settle();
    assert.deepEqual(bench.changes(), [`${name} = false`, `${name} = true`]);
  });
}

test("Upload and As found ask about the same changes", async (t) => {
  const bench = await runningTv(t);
  const profile = await bench.download();
  await bench.upload(profile.replace("vertical_guard = true", "vertical_guard = false"));
  assert.match((await bench.answer("Cancel")).join("|"), /^Risk.*\|It switches off vertical_guard/);

  bench.atConsole("crystals = both", "save");
  await bench.press("As found");
  assert.match((await bench.answer("Cancel")).join("|"), /^Risk.*\|It changes crystals from both/);
  assert.deepEqual(bench.changes(), []);
});

test("a DAC moves by a small step for each click, drag or key, unless its number is typed", async (t) => {
  const bench = await Bench.connected(t, "m52743b");
  const { mouse, keyboard } = bench.page;
  const slider = bench.input("dac1");
  await slider.scrollIntoViewIfNeeded();
  const { x, y, width, height } = await slider.boundingBox();
  const moveTo = (part) => mouse.move(x + part * width, y + height / 2, { steps: 10 });
  /** Gives the lines that a gesture sent, and where it left the knob. */
  const after = async (gesture) => {
    await gesture();
    await bench.settle();
    return [...bench.changes(), await slider.inputValue()];
  };
  const drag = async (keyInMidDrag) => {
    await moveTo(0.3);
    await mouse.down();
    await bench.settle();
    if (keyInMidDrag) await keyboard.press(keyInMidDrag);
    await moveTo(0);
    await mouse.up();
  };
  const hold = async (input, key) => {
    await input.focus();
    for (let n = 0; n < 5; n++) await keyboard.down(key);
    await keyboard.up(key);
  };
  assert.deepEqual(await after(() => mouse.click(x + width - 2, y + height / 2)), [
    "dac1 = 132",
    "132",
  ]);
  assert.deepEqual(await after(drag), ["dac1 = 128", "128"]);
  assert.deepEqual(await after(() => slider.press("End")), ["dac1 = 132", "132"]);
  assert.deepEqual(await after(() => slider.press("ArrowRight")), ["dac1 = 133", "133"]);
  assert.deepEqual(await after(() => hold(slider, "Home")), ["dac1 = 129", "129"]);
  assert.deepEqual(await after(() => hold(bench.box("dac1"), "ArrowUp")), ["dac1 = 130", "130"]);
  assert.deepEqual(await after(() => bench.type("dac1", 90)), ["dac1 = 90", "90"]);
  assert.deepEqual(await after(() => drag("Shift")), ["dac1 = 86", "86"]);
});

test("As found and Defaults warn before they send an M61311's DAC to the end of its range", async (t) => {
  const bench = await Bench.connected(t, "m61311");
  bench.atConsole("dac1 = 114", "save");
  for (const button of ["As found", "Defaults"]) {
    await bench.press(button);
    assert.match((await bench.answer("Cancel")).at(-1), /DACs.*may drive a gun fully on/);
  }
  assert.deepEqual(bench.changes(), []);
});

test("a DAC jumps to either end only once the user agrees, whether typed or uploaded", async (t) => {
  const bench = await Bench.connected(t, "m52743b");
  const profile = await bench.download();
  for (const [to, jump] of [
    [255, () => bench.upload(profile.replace("dac1 = 128", "dac1 = 255"))],
    [0, () => bench.type("dac1", 0)],
    // The first two digits of 120, as a click leaves the box.
    [
      12,
      () =>
        bench
          .box("dac1")
          .fill("12")
          .then(() => bench.page.locator("#chip").click()),
    ],
  ]) {
    await jump();
    const [title, why] = await bench.answer("Cancel");
    assert.equal(title, RISK);
    assert.match(why, new RegExp(`^It moves dac1 from 128 to ${to}\\. .*drive a gun fully on`));
    assert.deepEqual([await bench.box("dac1").inputValue(), bench.changes()], ["128", []]);
  }

  await bench.type("dac1", 300);
  assert.match(await bench.text("#field-dac1-refusal"), /^out of range/);
  await bench.type("dac1", 20);
  await bench.answer("Go on");
  await bench.input("dac1").press("Home");
  await bench.settle();
  assert.deepEqual(bench.changes(), ["dac1 = 20", "dac1 = 16"]);
});
