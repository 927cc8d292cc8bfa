// Download and upload, against the real tool and the first release's profiles.

import assert from "node:assert/strict";
import { test } from "node:test";
import { Bench } from "./bench.mjs";
import { apply, released } from "./tool.mjs";

for (const chip of ["m61311", "m52743b", "s1d2506", "an5394"]) {
  test(`the released ${chip} profile uploads whole, and the tool reads its download`, async (t) => {
    const bench = await Bench.connected(t, chip);
    await bench.upload(released(chip));
    if (chip === "m52743b") assert.match((await bench.answer("Send"))[1], /dac4 from 128 to 7/);
    assert.equal(await bench.text("#notice"), "Sent set.toml.");
    assert.equal(bench.written()[chip === "an5394" ? 0x03 : 0x00], 99);

    const profile = await bench.download();
    assert.equal(profile, released(chip));
    assert.equal(apply(profile), released(chip).replace(/^limit.*\n/m, ""));
  });
}

test("an upload moves values and limits past each other, and As found moves them back", async (t) => {
  const bench = await Bench.open(t, "m61311");
  bench.pico.uart.type("contrast = 200\rlimit contrast 150 250\rsave\r", 400);
  await bench.connect();
  const contrast = () => bench.changes().filter((line) => /\bcontrast/.test(line));

  await bench.upload(released("m61311"));
  assert.deepEqual(await bench.answer("Cancel"), [
    "Send set.toml?",
    "It loosens the limit of contrast from [150, 250] to [5, 110].",
  ]);
  assert.deepEqual(bench.changes(), []);
  await bench.upload(released("m61311"));
  await bench.answer("Send");
  assert.deepEqual(contrast(), ["limit contrast 5 250", "contrast = 99", "limit contrast 5 110"]);
  assert.equal(bench.written()[0x00], 99);

  await bench.press("As found");
  await bench.answer("Go back");
  assert.deepEqual(contrast(), [
    "limit contrast 5 250",
    "contrast = 200",
    "limit contrast 150 250",
  ]);
  assert.equal(bench.written()[0x00], 200);
  assert.equal(await bench.text("#unsaved"), "");
});

test("nothing is sent of a profile that has a fault anywhere", async (t) => {
  const bench = await Bench.connected(t, "m61311");
  const good = released("m61311");
  bench.pico.uart.type("limit dac3 0 100\r");
  for (const [profile, ...errors] of [
    [good, "Line 13: dac3 = 107 is past the limit in force, 0 to 100."],
    [
      `${good.replace("107", "7").replace("dac4 = 1", "dac4 = 256")}save\n`,
      "Line 14: dac4 takes 0 to 255, not ‘256’.",
      "Line 16: expected FIELD = VALUE, and found ‘save’.",
    ],
    [released("m52743b"), "It is for the ‘m52743b’, not the m61311."],
    ["", 'A profile needs a line that names its chip: chip = "m61311".'],
    [good + "#".repeat(65536), "A profile has at most 65536 bytes."],
  ]) {
    await bench.upload(profile);
    assert.deepEqual(await bench.answer("Close"), ["Nothing was sent from set.toml", ...errors]);
  }
  assert.deepEqual(bench.changes(), []);
  await bench.type("contrast", 5);
  assert.equal(bench.written()[0x00], 5);
});

test("part of a profile is sent if the user agrees, under any of the chip's names", async (t) => {
  const bench = await Bench.connected(t, "m61311");
  await bench.upload('chip = "M61316SP"\ndac1 = 5');
  assert.match((await bench.answer("Send"))[1], /will stay as it is now: contrast, sub_contrast_r/);
  assert.deepEqual(bench.changes(), ["dac1 = 5"]);
});

test("an upload that is refused half way is undone, and lifts no limit to do so", async (t) => {
  const bench = await Bench.connected(t, "m61311");
  bench.tamper = (text) => {
    if (text.startsWith("sharpness = 9")) bench.pico.uart.type("limit dac3 0 100\r");
    return text;
  };
  await bench.upload(released("m61311"));
  assert.deepEqual(await bench.answer("Close"), [
    "The Pico refused",
    "past the limit: dac3 takes 0 to 100",
  ]);
  assert.match(bench.pico.uart.type("contrast\rsharpness\r"), /contrast = 1\r.*sharpness = 1\r/s);
  assert.match(bench.atConsole("limit"), /limit.dac3 = \[0, 100\]/);
});
