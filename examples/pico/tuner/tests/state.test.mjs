// No limit or change is lost unasked, whichever port made it, and no question is asked for nothing.

import assert from "node:assert/strict";
import { test } from "node:test";
import { Bench } from "./bench.mjs";
import { released } from "./tool.mjs";

const LOSE = "Lose the unsaved changes?";
const isAsking = (bench) => bench.page.locator("dialog").isVisible();

test("As found keeps a limit that was set since, and asks if it must loosen one", async (t) => {
  const bench = await Bench.connected(t, "s1d2506");
  bench.atConsole("brightness = 50", "limit brightness 0 100", "save");
  await bench.press("As found");
  assert.equal(
    await bench.text("#notice"),
    "Back to the values found on connecting. Left as set since: the limit of brightness.",
  );
  assert.deepEqual(bench.changes(), ["brightness = 64"]);

  bench.atConsole("brightness = 50", "limit brightness 0 60", "save");
  await bench.press("As found");
  assert.deepEqual(await bench.answer("Cancel"), [
    "Loosen a limit?",
    "It loosens the limit of brightness from [0, 60] to [0, 255].",
  ]);
  assert.deepEqual(bench.changes(), []);
});

test("As found keeps a limit that was widened since", async (t) => {
  const bench = await Bench.open(t, "s1d2506");
  bench.atConsole("limit brightness 0 100", "save");
  await bench.connect();
  bench.atConsole("limit brightness 0 200", "brightness = 150", "save");
  await bench.press("As found");
  assert.deepEqual(bench.changes(), ["brightness = 64"]);
  assert.match(await bench.text("#notice"), /Left as set since: the limit of brightness\.$/);
});

test("a question is asked again if the other port changes what it would lose", async (t) => {
  const bench = await Bench.connected(t, "s1d2506");
  await bench.type("contrast", 9);
  await bench.press("As found");
  bench.atConsole("limit contrast 0 20");
  assert.deepEqual(await bench.answer("Go back"), [LOSE, "Not saved: contrast."]);
  assert.match((await bench.answer("Cancel"))[2], /loosens the limit of contrast from \[0, 20\]/);
  assert.deepEqual(bench.changes(), ["contrast = 9"]);
});

test("the marks are against what is saved, after connecting again too", async (t) => {
  const bench = await Bench.connected(t, "m61311");
  await bench.type("contrast", 9);
  await bench.type("dac1", 8);
  await bench.press("Disconnect");
  await bench.connect();
  assert.equal(await isAsking(bench), false);
  assert.deepEqual(await bench.marks(), ["contrast was 1", "dac1 was 1"]);
  await bench.type("contrast", 1);
  assert.deepEqual(await bench.marks(), ["dac1 was 1"]);
});

test("the offer to send lost work outlasts another unplugging, Escape and Enter", async (t) => {
  const bench = await Bench.connected(t, "m61311");
  await bench.type("contrast", 9);
  await bench.unplug("m61311");
  await bench.connect();
  assert.equal(await isAsking(bench), true);
  await bench.unplug("m61311");
  assert.equal(await isAsking(bench), false);
  assert.match(await bench.download(), /^contrast = 9$/m);

  await bench.connect();
  await bench.page.keyboard.press("Escape");
  await bench.page.locator("dialog[open] #yes:focus").waitFor();
  await bench.page.keyboard.press("Enter");
  await bench.until(bench.page.getByText("was 1"));
  assert.deepEqual(bench.changes(), ["contrast = 9"]);

  await bench.unplug("m61311");
  await bench.connect();
  await bench.answer("Discard");
  await bench.unplug("m61311");
  await bench.connect();
  assert.equal(await isAsking(bench), false);
});

test("the offer to send lost work names the newer values that it would replace", async (t) => {
  const bench = await Bench.connected(t, "m61311");
  await bench.type("contrast", 9);
  await bench.type("dac1", 8);
  await bench.unplug("m61311");
  bench.atConsole("contrast = 77", "dac2 = 5");
  await bench.connect();
  assert.deepEqual((await bench.answer("Discard")).slice(1), [
    "These were not saved when the link was lost: contrast, dac1.",
    "It replaces what has been set since: contrast.",
  ]);
});

test("lost work is sent but for what a new limit shuts out, which is named", async (t) => {
  const bench = await Bench.connected(t, "an5394");
  await bench.type("contrast", 99);
  await bench.type("tint", 70);
  await bench.type("green cut-off", 400);
  await bench.unplug("an5394");
  bench.atConsole("limit contrast 0 80", "limit cutoff_g 0 100");
  await bench.connect();
  const leftOut = "Left out, as it would be past its limit: contrast, green cut-off.";
  assert.equal((await bench.answer("Send"))[2], leftOut);
  assert.deepEqual(bench.changes(), ["tint = 70"]);
  assert.equal((await bench.answer("Discard"))[2], leftOut);
});

test("lost work that this Pico cannot take is offered as a file", async (t) => {
  const bench = await Bench.connected(t, "m61311");
  await bench.type("contrast", 9);
  await bench.unplug("m61311");
  bench.atConsole("limit contrast 0 5");
  await bench.connect();
  assert.match((await bench.answer("Discard"))[2], /past its limit: contrast/);

  await bench.type("contrast", 4);
  await bench.unplug("s1d2506");
  await bench.connect();
  const download = bench.page.waitForEvent("download");
  assert.match((await bench.answer("Download"))[2], /for the m61311, and this is the s1d2506/);
  assert.equal((await download).suggestedFilename(), "m61311.toml");
  assert.deepEqual(bench.changes(), []);
});

test("a change at the other port shows while the page has changes of its own", async (t) => {
  const bench = await Bench.connected(t, "an5394");
  await bench.type("tint", 70);
  bench.atConsole("brightness = 250");
  await bench.until(bench.page.getByText("was 128"));
  await bench.input("brightness").press("ArrowRight");
  await bench.settle();
  assert.deepEqual(bench.changes(), ["tint = 70", "brightness = 251"]);
});

test("a refusal goes when the other port lifts its limit", async (t) => {
  const bench = await Bench.open(t, "s1d2506");
  bench.atConsole("limit brightness 0 100");
  await bench.connect();
  await bench.type("brightness", 150);
  assert.match(await bench.text("#field-brightness-refusal"), /takes 0 to 100/);
  bench.atConsole("limit brightness 0 200");
  await bench.until(bench.page.getByText("limit 0–200"));
  assert.equal(await bench.text("#field-brightness-refusal"), "");
});

test("another chip's profile at the other port changes nothing, and holds nothing up", async (t) => {
  const bench = await Bench.connected(t, "m61311");
  bench.pico.uart.type('chip = "an5394"\r');
  await bench.page.clock.runFor(1000);
  await bench.settle();
  assert.match(bench.pico.uart.type("contrast = 64\r"), /error: another chip's profile/);
  await bench.type("dac1", 9);
  assert.deepEqual(await bench.marks(), ["dac1 was 1"]);
});

test("neither an upload nor its undoing takes a cut-off above both of its levels", async (t) => {
  const bench = await Bench.connected(t, "an5394");
  /** The highest level that the lines since last asked give the chip, if each is written alone. */
  const peak = (start) => {
    const lines = bench.changes().filter((line) => /cutoff_(range_)?g =/.test(line));
    bench.atConsole(start);
    const levels = lines.map((line) => bench.pico.uart.type(`${line}\rpicture.cutoff_g\r`));
    return Math.max(...levels.map((text) => Number(text.match(/# picture.cutoff_g = (\d+)/)[1])));
  };
  await bench.upload('chip = "an5394"\ncutoff_g = 240\ncutoff_range_g = 1\n');
  await bench.answer("Send");
  assert.equal(peak("picture.cutoff_g = 450"), 465);

  bench.atConsole("picture.cutoff_g = 449", "save");
  await bench.type("green cut-off", 450);
  await bench.until(bench.page.getByText("was 449"));
  await bench.type("white_character_level", 9);
  await bench.unplug("an5394");
  await bench.connect();
  bench.tamper = (text) => {
    if (text.startsWith("picture.cutoff_g =")) bench.atConsole("limit white_character_level 0 5");
    return text;
  };
  await bench.answer("Send");
  assert.match((await bench.answer("Discard"))[2], /refused them: past the limit: white_char/);
  assert.equal(peak("picture.cutoff_g = 449"), 450);
});

test("Upload asks before it replaces unsaved changes, and only then", async (t) => {
  const bench = await Bench.connected(t, "m61311");
  await bench.type("contrast", 9);
  await bench.upload(released("m61311"));
  assert.deepEqual(await bench.answer("Cancel"), [LOSE, "Not saved: contrast."]);
  assert.deepEqual(bench.changes(), ["contrast = 9"]);

  await bench.type("contrast", 99);
  await bench.upload(released("m61311"));
  assert.equal(await bench.text("#notice"), "Sent set.toml.");
});

test("Load with nothing saved, and As found with nothing to change, do not ask", async (t) => {
  const bench = await Bench.open(t, "m61311");
  bench.atConsole("contrast = 7");
  await bench.connect();
  await bench.press("As found");
  assert.equal(await bench.text("#notice"), "These are already the values found on connecting.");
  await bench.press("Load");
  assert.equal(await bench.text("#notice"), "Nothing has been saved yet.");
  assert.deepEqual([await bench.marks(), bench.changes()], [["contrast was 1"], ["load"]]);
});

test("a Load that a limit will refuse does not ask first", async (t) => {
  const bench = await Bench.connected(t, "s1d2506");
  bench.atConsole("brightness = 200", "save", "brightness = 20", "limit brightness 0 100");
  await bench.press("Load");
  assert.equal(await bench.text("#question"), "The Pico refused");
  assert.match((await bench.answer("Close"))[1], /not loaded: past the limit: brightness/);
  assert.equal(await bench.box("brightness").inputValue(), "20");
});

test("a clock that was set at the other port is named, kept by As found, and asked about by Load", async (t) => {
  const bench = await Bench.connected(t, "m61311");
  bench.atConsole("clock_khz = 50");
  await bench.press("As found");
  assert.equal(
    await bench.text("#notice"),
    "These are already the values found on connecting. Left as set since: clock_khz.",
  );
  assert.equal(await bench.text("#timing"), "Set at the console, and not saved: clock_khz = 50.");
  await bench.press("Load");
  assert.deepEqual(await bench.answer("Load"), [LOSE, "Not saved: clock_khz."]);
  assert.deepEqual([await bench.text("#unsaved"), await bench.text("#timing")], ["", ""]);
});

test("a cut-off that is back at its saved level by other fields says which they were", async (t) => {
  const bench = await Bench.open(t, "an5394");
  bench.atConsole("cutoff_range_g = 1", "cutoff_g = 240", "save");
  await bench.connect();
  await bench.type("green cut-off", 466);
  assert.deepEqual(await bench.marks(), ["green cut-off was 465"]);
  await bench.type("green cut-off", 465);
  assert.deepEqual(await bench.marks(), ["green cut-off was cutoff_range_g 1 and cutoff_g 240"]);
});

test("a double click on As found asks once", async (t) => {
  const bench = await Bench.connected(t, "m61311");
  await bench.type("contrast", 9);
  await bench.button("As found").dblclick();
  await bench.answer("Cancel");
  assert.equal(await isAsking(bench), false);
});

test("a changed limit reads as a limit, and at 1280 px no text is cut off", async (t) => {
  const bench = await Bench.open(t, "an5394", { viewport: { width: 1280, height: 720 } });
  bench.atConsole("limit color 10 100", "save", "limit color 0 99", "limit tint 0 100");
  bench.atConsole("white_gradation_interlock = false", "dc_regeneration_polarity = positive");
  bench.atConsole("white_character_level = 9", "limit white_character_level 0 12");
  bench.pico.bus.chip = "silent";
  await bench.connect();
  await bench.type("contrast", 9);
  await bench.until(bench.page.locator("#status.bad"));
  const marks = await bench.marks();
  assert.deepEqual(marks.slice(0, 2), ["color had limit 10–100", "tint had no limit"]);
  assert.ok(marks.includes("white_character_level was 0, had no limit"));

  const cut = await bench.page
    .locator("#status, .name, .name > *")
    .evaluateAll((nodes) =>
      nodes.filter((node) => node.scrollWidth > node.clientWidth).map((node) => node.textContent),
    );
  assert.deepEqual(cut, []);
});

test("whatever the two ports do, the marks are true and no limit goes unasked", async (t) => {
  const bench = await Bench.connected(t, "s1d2506");
  let seed = 29;
  const random = (n) => {
    seed = (seed * 48271) % 0x7fffffff;
    return seed % n;
  };
  // What the Pico should hold of `brightness`. Every limit here admits every value.
  let [now, saved, hasRecord] = [{ value: 64, max: 255 }, { value: 64, max: 255 }, false];
  const pick = (key, least) => {
    now[key] = least + random(100);
    return now[key];
  };
  const pressAndAgree = async (button, yes, target) => {
    await bench.press(button);
    const isLoss = ["value", "max"].some((k) => now[k] !== saved[k] && target[k] !== now[k]);
    assert.equal(await isAsking(bench), isLoss, button);
    if (isLoss) await bench.answer(yes);
    now = target;
  };
  const steps = [
    () => bench.type("brightness", pick("value", 0)),
    () => bench.atConsole(`brightness = ${pick("value", 0)}`),
    () => bench.atConsole(`limit brightness 0 ${pick("max", 100)}`),
    () => {
      bench.atConsole("save");
      [saved, hasRecord] = [{ ...now }, true];
    },
    () => pressAndAgree("As found", "Go back", { ...now, value: 64 }),
    () => {
      const loaded = { value: saved.value, max: Math.min(now.max, saved.max) };
      return pressAndAgree("Load", "Load", hasRecord ? loaded : now);
    },
  ];
  for (let n = 0; n < 24; n++) {
    await steps[random(steps.length)]();
    await bench.page.evaluate(() => void window.dispatchEvent(new Event("focus")));
    await bench.settle();
    assert.equal(await bench.box("brightness").inputValue(), String(now.value));
    assert.equal(await bench.input("brightness").getAttribute("max"), String(now.max));
    const isUnsaved = now.value !== saved.value || now.max !== saved.max;
    assert.equal((await bench.marks()).length, Number(isUnsaved));
  }
});
