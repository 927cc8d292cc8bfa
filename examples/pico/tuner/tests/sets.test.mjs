// Sets that have more to them than registers, and a picture that is dark.

import assert from "node:assert/strict";
import { test } from "node:test";
import { assertInBlanking, CALIBRATION, TV, writes, XGA } from "../../emulator/bench.js";
import { Bench } from "./bench.mjs";
import { apply, released } from "./tool.mjs";

async function runningImac(t) {
  const bench = await Bench.open(t, "imac-g3");
  bench.pico.run(3400);
  await bench.connect();
  return bench;
}

test("an iMac is tuned from its factory's values, within its factory's limits", async (t) => {
  const bench = await runningImac(t);
  assert.equal(await bench.box("drive_r").inputValue(), String(0x91));
  await bench.input("keystone").press("ArrowRight");
  await bench.input("width").press("ArrowLeft");
  await bench.input("brightness").press("End");
  await bench.settle();
  const held = bench.written();
  assert.deepEqual([held[0x0b], held[0x0d], held[0x11]], [0x9c, 0x21, 0x0a]);

  assert.equal(
    await bench.control("brightness").locator(".limit").innerText(),
    "factory limit 0–10",
  );
  bench.changes();
  for (const [typed, cause] of [
    [60, "past the limit"],
    [1.5, "not a whole number"],
    [-1, "past the limit"],
  ]) {
    await bench.type("brightness", typed);
    assert.equal(
      await bench.text("#field-brightness-refusal"),
      `${cause}: brightness takes 0 to 10; that range is the set's factory limit`,
    );
    assert.equal(await bench.box("brightness").inputValue(), "10");
  }
  assert.deepEqual(bench.changes(), []);

  await bench.press("Sleep");
  await bench.until(bench.button("Wake"));
  assert.deepEqual(bench.pico.bus.take().slice(-4), writes("00 00,08 80,00 00,13 00"));
  await bench.press("Wake");
  await bench.until(bench.page.locator("#status.good"));
  assert.deepEqual(bench.pico.bus.take().slice(0, 4), writes("00 00,13 00,09 00,13 0B"));

  await bench.press("Defaults");
  assert.match((await bench.answer("Go back"))[2], /^Not saved: .*width/);
  const factory = bench.written();
  assert.deepEqual([factory[0x0b], factory[0x0d], factory[0x11]], [0x9b, 0x22, 0x07]);
});

test("an iMac's profile goes to the tool and back, and cannot lift the factory's limits", async (t) => {
  const bench = await runningImac(t);
  const profile = await bench.download();
  assert.equal(apply(profile), profile);

  await bench.upload(profile.replace("brightness = 7", "brightness = 11"));
  assert.match(
    (await bench.answer("Close"))[1],
    /takes 0 to 10, not ‘11’; that range is the set.s factory limit/,
  );
  await bench.upload(
    `${profile.replace("brightness = 7", "brightness = 11")}limit.brightness = [0, 255]`,
  );
  assert.match((await bench.answer("Close"))[1], /brightness takes 0 to 10, not ‘11’/);
  assert.deepEqual(bench.changes(), []);

  await bench.upload(
    `${profile.replace("rotation = 67", "rotation = 5")}limit.brightness = [2, 255]`,
  );
  assert.match(
    (await bench.answer("Send"))[1],
    /brightness can only be \[2, 10\].*factory limit is 0 to 10/,
  );
  assert.equal(bench.written()[0x12], 0x05);
  assert.match(bench.pico.uart.type("limit brightness\r"), /\[2, 10\]/);
});

test("an iMac with no power is waited for", async (t) => {
  const prepare = ({ board }) => Object.assign(board, { eepromAnswers: false });
  const bench = await Bench.open(t, "imac-g3", { prepare });
  await bench.press("Connect");
  await bench.until(bench.page.getByText(/Waiting for the set:.*the EEPROM does not answer/));
  bench.board.eepromAnswers = true;
  await bench.until(bench.input("keystone"));
  assert.equal(await bench.text("#fault"), "");
});

test("a set that is switched off is said to be, unless it was put to sleep", async (t) => {
  const bench = await Bench.connected(t, "m61311");
  bench.pico.power.sense.drive(false);
  await bench.until(bench.page.getByText(/not reaching the tube: the set is switched off/));
  await bench.press("Sleep");
  await bench.until(bench.button("Wake"));
  assert.equal(await bench.text("#fault"), "");

  await bench.press("Wake");
  bench.pico.power.sense.drive(true);
  await bench.until(bench.page.locator("#status.good"));
  assert.equal(await bench.text("#fault"), "");
});

test("what is changed and saved while the set is off reaches it once it is on", async (t) => {
  const bench = await Bench.connected(t, "m61311");
  bench.pico.power.sense.drive(false);
  await bench.until(bench.page.locator("#status.bad"));
  bench.pico.bus.take();
  await bench.type("contrast", 90);
  assert.deepEqual(await bench.marks(), ["contrast was 1"]);
  await bench.press("Save");
  await bench.until(bench.page.getByText("Saved.", { exact: true }));
  assert.deepEqual([await bench.marks(), bench.pico.bus.take()], [[], []]);

  bench.pico.power.sense.drive(true);
  await bench.until(bench.page.locator("#status.good"));
  assert.equal(bench.written()[0x00], 90);
});

test("with V-sync, the page shows its rate, and a change is written in the blanking", async (t) => {
  const bench = await Bench.connected(t, "m61311", { prepare: ({ pico }) => pico.startSync(XGA) });
  await bench.until(bench.page.getByText("V-sync: 85 Hz, positive"));
  assert.match(await bench.text("#status.good"), /writing in the blanking interval/);
  bench.pico.bus.take();
  await bench.type("contrast", 90);
  assertInBlanking(bench.pico, 567);
  assert.equal(bench.written()[0x00], 90);

  bench.pico.startSync(undefined);
  await bench.until(bench.page.getByText("no V-sync, so writing at any time"));
  assert.equal(await bench.text("#fault"), "");
});

test("a change of a running TDA8376's crystals takes it through standby", async (t) => {
  const bench = await Bench.open(t, "tda8376");
  bench.atConsole("crystals = one44", "standby = false", "save");
  await bench.connect();
  assert.deepEqual(bench.board.registers.slice(0, 2), [0x02, 0x10]);

  await bench.input("crystals").selectOption("both");
  await bench.answer("Go on");
  await bench.until(bench.page.locator("#status.good"));
  // Standby, 150 ms for the line drive to stop, the new crystals, and only then the line drive.
  bench.pico.run(200);
  const changes = bench.pico.bus.takeChanges().filter(([sub]) => sub <= 0x01);
  assert.deepEqual(
    changes.map((write) => write.slice(0, 2)),
    writes("01 00,00 03,01 10"),
  );
  assert.deepEqual(bench.board.registers.slice(0, 2), [0x03, 0x10]);
  assert.deepEqual(await bench.marks(), ["crystals was one44"]);
  assert.equal(await bench.text("#fault"), "");
});

test("a TDA8376's crystals must be chosen, even if they are the default", async (t) => {
  const bench = await Bench.connected(t, "tda8376");
  await bench.type("hue", 5);
  await bench.press("As found");
  await bench.answer("Go back");
  await bench.input("standby").click();
  await bench.settle();
  assert.match(await bench.control("standby").innerText(), /set crystals first/);
  assert.ok(await bench.input("standby").isChecked());
  assert.equal(await bench.input("crystals").inputValue(), "");

  await bench.input("crystals").press("Home");
  await bench.settle();
  assert.equal(await bench.page.getByText("set crystals first").count(), 0);
  await bench.input("standby").click();
  await bench.settle();
  assert.deepEqual(bench.changes().slice(-2), ['crystals = "two36"', "standby = false"]);
  assert.deepEqual(bench.board.registers.slice(0, 2), [0x00, 0x10]);
});

test("crystals that nobody chose are never downloaded, or gone back to", async (t) => {
  const bench = await Bench.connected(t, "tda8376");
  assert.equal(await bench.input("crystals").inputValue(), "");
  const profile = await bench.download();
  assert.doesNotMatch(profile, /^crystals/m);
  assert.throws(() => apply(profile), /crystals.*no safe default/);

  await bench.input("crystals").selectOption("one44");
  await bench.type("hue", 5);
  assert.match(await bench.control("crystals").innerText(), /was not set/);
  await bench.press("As found");
  await bench.answer("Go back");
  assert.equal(await bench.input("crystals").inputValue(), "one44");
  assert.match(apply(await bench.download()), /^crystals = "one44"$/m);
});

test("after a refused record the tube stays dark until all of a profile is there", async (t) => {
  const other = await Bench.open(t, "m61311");
  other.pico.uart.type("save\r", 300);
  const bench = await Bench.connected(t, "an5394", { flash: other.pico.mcu.flash });
  assert.match(await bench.text("#fault"), /The picture is dark/);
  assert.ok(await bench.button("As found").isDisabled());
  await bench.press("Load");
  assert.match((await bench.answer("Close"))[1], /not loaded: .*another chip/);

  bench.pico.startSync(TV);
  await bench.upload(released("an5394"));
  await bench.until(bench.page.locator("#status.good"));
  const sent = bench.pico.bus.take();
  const everIn = (register) => [
    ...new Set(sent.flatMap(([sub, ...data]) => data[register - sub] ?? [])),
  ];
  assert.deepEqual(everIn(0x03).filter(Boolean), [99]);
  // The profile's last register never held its default.
  assert.deepEqual(everIn(0x19), [0x40]);
  assert.equal(await bench.text("#fault"), "");
});

test("another chip's record is replaced only once the user agrees", async (t) => {
  const other = await Bench.open(t, "m61311");
  other.pico.uart.type("save\r", 300);
  const bench = await Bench.connected(t, "an5394", { flash: other.pico.mcu.flash });
  await bench.type("contrast", 77);
  const records = () => bench.pico.mcu.flash.slice(0x1f0000, 0x200000);
  const before = records();

  await bench.press("Save");
  assert.match((await bench.answer("Cancel"))[1], /^The saved record is for another chip/);
  assert.deepEqual(records(), before);

  await bench.press("Save");
  await bench.answer("Replace");
  await bench.until(bench.page.getByText("Saved.", { exact: true }));
  assert.match(bench.pico.uart.type("contrast = 1\rload\rcontrast\r", 300), /contrast = 77/);
});

test("the page offers its copy of a damaged record, even if all had been saved", async (t) => {
  const bench = await Bench.open(t, "m61311");
  bench.atConsole("contrast = 200", "limit contrast 0 210", "save");
  await bench.connect();
  for (const copy of [CALIBRATION, CALIBRATION - 8192]) {
    bench.pico.mcu.flash.fill(0x55, copy + 20, copy + 8192);
  }
  await bench.unplug("m61311");
  await bench.connect();
  assert.match((await bench.answer("Send"))[1], /this page still has the values from before/);
  assert.match(await bench.download(), /^contrast = 200$.*^limit.contrast = \[0, 210\]$/ms);
});

test("a damaged record is repaired from its copy, or else the tube stays dark", async (t) => {
  const bench = await Bench.open(t, "m61311");
  bench.atConsole("contrast = 200", "save");
  const { flash } = bench.pico.mcu;
  flash[CALIBRATION + 25] ^= 1;
  bench.boot("m61311", flash);
  await bench.connect();
  assert.deepEqual([await bench.text("#fault"), await bench.marks()], ["", []]);
  await bench.type("dac1", 9);

  for (const copy of [CALIBRATION, CALIBRATION - 8192]) {
    bench.pico.mcu.flash.fill(0x55, copy + 20, copy + 8192);
  }
  await bench.unplug("m61311");
  await bench.connect();
  assert.match(await bench.text("#fault"), /The picture is dark, as the saved record was refused/);
  assert.deepEqual(await bench.marks(), []);

  // The page has the only good copy, so it sends all of it and not just what was unsaved.
  await bench.answer("Send");
  await bench.until(bench.page.locator("#status.good"));
  const held = bench.written();
  assert.deepEqual([held[0x00], held[0x07]], [200, 9]);
  assert.equal((await bench.marks())[0], "contrast not saved");
  await bench.press("Load");
  assert.match((await bench.answer("Close"))[1], /not loaded: .*damaged/);
  await bench.press("Save");
  await bench.until(bench.page.getByText("Saved.", { exact: true }));
  assert.deepEqual(await bench.marks(), []);
});

test("a limit and a clock set beside a refused record are work that is not lost", async (t) => {
  const bench = await Bench.open(t, "m61311");
  bench.atConsole("save");
  const { flash } = bench.pico.mcu;
  for (const copy of [CALIBRATION, CALIBRATION - 8192]) flash.fill(0x55, copy + 20, copy + 8192);
  bench.boot("m61311", flash);
  await bench.connect();
  bench.atConsole("limit contrast 0 100", "clock_khz = 50");
  await bench.press("Load");
  assert.match((await bench.answer("Cancel"))[1], /^Not saved: clock_khz/);

  await bench.unplug("m61311");
  await bench.connect();
  await bench.answer("Send");
  assert.deepEqual(bench.changes(), ["clock_khz = 50", "limit contrast 0 100"]);
  assert.match(await bench.text("#fault"), /The picture is dark/);
});

test("lost work sends a TDA8376's crystals before the standby that needs them", async (t) => {
  const bench = await Bench.connected(t, "tda8376");
  await bench.input("crystals").selectOption("one44");
  await bench.input("standby").uncheck();
  await bench.settle();
  await bench.unplug("tda8376");
  await bench.connect();
  await bench.answer("Send");
  assert.deepEqual(bench.changes(), ['crystals = "one44"', "standby = false"]);
});
