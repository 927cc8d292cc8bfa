// From a hand on a control to the bytes on the bus.

import assert from "node:assert/strict";
import { test } from "node:test";
import { Bench } from "./bench.mjs";

test("each kind of control reaches an AN5394, from the keyboard", async (t) => {
  const bench = await Bench.connected(t, "an5394");
  assert.equal(await bench.page.locator(".control").count(), 45);
  /** Presses a key on an input, and gives what one register then holds. */
  const after = async (input, key, sub) => {
    await input.press(key);
    await bench.settle();
    return bench.written()[sub];
  };
  assert.equal(await after(bench.input("color"), "ArrowRight", 0x00), 0x41);
  assert.equal(await bench.box("color").inputValue(), "65");
  assert.equal(await after(bench.box("color"), "ArrowDown", 0x00), 0x40);
  assert.equal(await bench.input("color").inputValue(), "64");
  assert.equal(await after(bench.input("input"), "End", 0x14), 0x10);
  const flag = (name) => bench.input("blanked").getByLabel(name, { exact: true });
  assert.equal(await after(flag("r"), "Space", 0x18), 0x81);
  assert.equal(await after(flag("b"), "Space", 0x18), 0xa1);
  assert.equal(await after(bench.input("v_latch"), "Space", 0x19), 0x40);
  assert.deepEqual(bench.changes(), [
    "color = 65",
    "color = 64",
    'input = "dvd"',
    'blanked = ["r"]',
    'blanked = ["r", "b"]',
    "v_latch = false",
  ]);
});

test("a drag reaches the chip as it moves, and only its latest value waits", async (t) => {
  const bench = await Bench.connected(t, "an5394");
  const { mouse } = bench.page;
  const { x, y, width, height } = await bench.input("brightness").boundingBox();
  const dragTo = (part) => mouse.move(x + part * width, y + height / 2, { steps: 20 });
  await dragTo(0.5);
  await mouse.down();

  // The Pico stands still meanwhile, so this is the slowest of links.
  await dragTo(1);
  assert.equal(await bench.input("brightness").inputValue(), "255");
  assert.equal(await bench.box("brightness").inputValue(), "128", "shown before it was confirmed");
  await bench.settle();
  assert.deepEqual(bench.changes().slice(1), ["brightness = 255"]);
  assert.equal(bench.written()[0x02], 0xff);
  assert.equal(await bench.box("brightness").inputValue(), "255");

  await dragTo(0);
  await mouse.up();
  await bench.settle();
  assert.deepEqual(bench.changes().slice(1), ["brightness = 0"]);
  assert.equal(bench.written()[0x02], 0x00);
});

test("a refusal shows at its control, which goes back to what the firmware has", async (t) => {
  const bench = await Bench.connected(t, "m61311");
  const refusal = bench.control("contrast").locator(".refusal");
  await bench.type("contrast", 300);
  assert.equal(await refusal.textContent(), "out of range: contrast takes 0 to 255");
  assert.equal(await bench.box("contrast").inputValue(), "1");

  // A limit from the other port, of which the page knows nothing yet.
  bench.pico.uart.type("limit contrast 0 50\r");
  await bench.input("contrast").press("End");
  await bench.settle();
  assert.equal(await refusal.textContent(), "past the limit: contrast takes 0 to 50");
  assert.equal(await bench.input("contrast").inputValue(), "1");
  assert.match(await bench.control("contrast").innerText(), /limit 0–50/);

  await bench.input("contrast").press("End");
  await bench.settle();
  assert.equal(await refusal.textContent(), "");
  assert.equal(bench.written()[0x00], 50);
});

test("unsaved changes show until Save, and Load and As found go back", async (t) => {
  const bench = await Bench.connected(t, "m61311");
  const marks = () => bench.page.locator("#unsaved, .unsaved .was").allTextContents();
  assert.deepEqual(await marks(), [""]);
  await bench.press("Load");
  assert.equal(await bench.text("#notice"), "Nothing has been saved yet.");

  await bench.type("contrast", 200);
  assert.deepEqual(await marks(), ["Unsaved changes", "was 1"]);
  await bench.press("Save");
  assert.equal(await bench.text("#notice"), "Saved.");
  assert.deepEqual(await marks(), [""]);

  await bench.type("contrast", 90);
  await bench.press("Load");
  assert.deepEqual(await bench.answer("Cancel"), [
    "Lose the unsaved changes?",
    "Not saved: contrast.",
  ]);
  assert.deepEqual(await marks(), ["Unsaved changes", "was 200"]);
  await bench.press("Load");
  await bench.answer("Load");
  assert.equal(bench.written()[0x00], 200);
  assert.deepEqual(await marks(), [""]);

  await bench.press("As found");
  assert.equal(bench.written()[0x00], 1);
  assert.deepEqual(await marks(), ["Unsaved changes", "was 200"]);
});

test("changes from the other port are shown as unsaved, made before connecting or after", async (t) => {
  const bench = await Bench.open(t, "m61311");
  bench.pico.uart.type("contrast = 7\r");
  await bench.connect();
  assert.equal(await bench.text("#unsaved"), "Unsaved changes");
  await bench.press("Save");
  assert.equal(await bench.text("#unsaved"), "");

  bench.pico.uart.type("contrast = 8\r");
  await bench.until(bench.page.getByText("was 7"));
  assert.equal(await bench.box("contrast").inputValue(), "8");
});

test("Save does not pass over a number that was refused as the click left its box", async (t) => {
  const bench = await Bench.open(t, "s1d2506");
  bench.atConsole("limit brightness 0 100");
  await bench.connect();
  await bench.box("brightness").fill("150");
  await bench.press("Save");
  assert.deepEqual(await bench.answer("Cancel"), [
    "Save without what was refused?",
    "Past the limit: brightness takes 0 to 100.",
  ]);
  await bench.press("Sleep");
  assert.match(await bench.text("#field-brightness-refusal"), /^past the limit/);
  assert.deepEqual([await bench.text("#notice"), bench.changes()], ["", ["sleep"]]);

  await bench.press("Save");
  await bench.answer("Save");
  assert.deepEqual(bench.changes(), ["save"]);
});

test("“Saved.” goes with the next change, from either port, or with the link", async (t) => {
  const bench = await Bench.connected(t, "s1d2506");
  for (const change of [
    () => bench.input("contrast").press("ArrowRight"),
    () => {
      bench.atConsole("contrast = 9");
      return bench.until(bench.page.getByText("was 129"));
    },
    () => bench.page.evaluate(() => window.failPort("NetworkError")),
  ]) {
    await bench.press("Save");
    await bench.until(bench.page.getByText("Saved.", { exact: true }));
    await change();
    await bench.settle();
    assert.equal(await bench.text("#notice"), "");
  }
});

for (const [button, ...last] of [["Save", "save"], ["Disconnect"]]) {
  test(`on a slow link, ${button} does not overtake a slider's last step`, async (t) => {
    const bench = await Bench.connected(t, "s1d2506");
    // The Pico stands still until `press`.
    for (let n = 0; n < 3; n++) await bench.input("contrast").press("ArrowRight");
    await bench.press(button);
    assert.deepEqual(bench.changes(), ["contrast = 129", "contrast = 131", ...last]);
  });
}

test("typing the present value ends a refusal", async (t) => {
  const bench = await Bench.connected(t, "s1d2506");
  await bench.type("contrast", 300);
  await bench.type("contrast", 128);
  assert.equal(await bench.text("#field-contrast-refusal"), "");
});

test("Escape cancels what is being typed, and a refusal", async (t) => {
  const bench = await Bench.connected(t, "s1d2506");
  const box = bench.box("contrast");
  await bench.type("contrast", 300);
  await box.fill("200");
  await box.press("Escape");
  await box.press("Tab");
  await bench.settle();
  assert.deepEqual([await box.inputValue(), bench.changes()], ["128", []]);
  assert.equal(await bench.text("#field-contrast-refusal"), "");
});
