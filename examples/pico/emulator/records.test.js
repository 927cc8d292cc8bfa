// `monitor` on flash that is old, damaged or another chip's.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import {
  assertRepeats,
  boot,
  CALIBRATION,
  CHIPS,
  m61311Start,
  profileIn,
  registers,
  started,
  writes,
} from "./bench.js";
import { ImacG3, Tda8376 } from "./chips.js";

const SECOND_COPY = CALIBRATION - 8192;
const read = (path) => readFileSync(new URL(path, import.meta.url));

/** A flash that ends with what release 0.1.0 saved, or the release named as in "0.2.0/tda8376". */
function flashOf(name) {
  const flash = new Uint8Array(2048 * 1024).fill(0xff);
  const end = read(`../store/tests/released/${name}.flash`);
  flash.set(end, flash.length - end.length);
  return flash;
}

function assertRecordsKept(pico, flash) {
  const records = (bytes) => Buffer.from(bytes.subarray(flash.length - 65536, flash.length));
  assert.ok(records(pico.mcu.flash).equals(records(flash)), "a record changed");
}

/** A flash in which `contrast = 200` was saved, and each of `copies` was then damaged. */
function damaged(...copies) {
  const { uart, mcu } = started("m61311");
  uart.type("contrast = 200\rsave\r");
  for (const copy of copies) mcu.flash[copy + 25] ^= 1;
  return mcu.flash;
}

for (const name of ["m61311", "m52743b", "s1d2506", "an5394"]) {
  test(`release 0.1.0's ${name} record opens whole, and gets its second copy`, () => {
    const first = started(name, flashOf(name));
    first.mcu.flash.fill(0, CALIBRATION, CALIBRATION + 300);
    for (const { uart } of [first, started(name, first.mcu.flash)]) {
      uart.pico.run(200);
      assert.match(uart.screen, /# at start-up: loaded/);
      const profile = profileIn(uart.type("dump\rlimit\r", 200)).replace("limit\r\n", "");
      assert.equal(
        profile.replaceAll("\r", ""),
        read(`../../../cli/tests/released/${name}.toml`).toString(),
      );
    }
  });
}

for (const [release, name, Board, register, contrast, kHz, factoryLimits = ""] of [
  ["0.2.0", "m52743b", undefined, 0x00, 97, 100],
  ["0.2.0", "imac-g3", ImacG3, 0x00, 101, 100, "limit.brightness = [0, 10]\n"],
  ["0.2.0", "tda8376", Tda8376, 0x12, 33, 100],
  ["0.3.0", "imac-g3", ImacG3, 0x00, 231, 90],
  ["0.3.0", "s1d2506", undefined, 0x00, 171, 90],
  ["0.4.0", "an5394", undefined, 0x03, 90, 90],
  ["0.4.0", "tda8376", Tda8376, 0x12, 32, 90],
]) {
  test(`release ${release}'s ${name} records open whole, and are left as they are`, () => {
    const flash = flashOf(`${release}/${name}`);
    const pico = boot("monitor", name, flash);
    if (Board) new Board(pico.bus);
    assert.match(pico.uart.type("", 3600), /# at start-up: loaded\r\n(?!.*not loaded)/s);
    assert.equal(registers(pico.bus.take(), name)[register], contrast);
    const profile = profileIn(pico.uart.type("dump\rlimit\r", 200)).replace("limit\r\n", "");
    assert.equal(
      profile.replaceAll("\r", ""),
      read(`../../../cli/tests/released/${release}/${name}.toml`) + factoryLimits,
    );
    assert.equal(pico.uart.type("clock_khz\r").match(/\nclock_khz = (\d+)\r/)?.[1], `${kHz}`);
    assert.match(
      pico.uart.type("blanking_us\rstatus\r"),
      /\nblanking_us = 723\r.*# no unsaved changes/s,
    );
    assertRecordsKept(pico, flash);
  });
}

test("damage to either copy is repaired, so that the other may go next", () => {
  for (const [one, other] of [
    [CALIBRATION, SECOND_COPY],
    [SECOND_COPY, CALIBRATION],
  ]) {
    const first = started("m61311", damaged(one));
    assert.match(
      first.uart.screen,
      /loaded\r\n# one of the two copies was damaged, and is repaired/,
    );
    assert.equal(registers(first.startUp, "m61311")[0], 200);
    first.mcu.flash[other + 25] ^= 1;
    assert.equal(registers(started("m61311", first.mcu.flash).startUp, "m61311")[0], 200);
  }
});

for (const name of Object.keys(CHIPS)) {
  test(`with another chip's record, the ${name} is only ever darkened`, () => {
    const flash = flashOf(name === "s1d2506" ? "m61311" : "s1d2506");
    const pico = started(name, flash);
    assert.match(
      pico.uart.screen,
      /is for another chip\r\n# the picture is dark: the saved record/,
    );
    const screen = pico.uart.type("contrast\rlimit contrast 0 127\rload\rwake\rsave\r", 2200);
    assert.match(
      screen,
      /error: not loaded.*error: the saved record was refused.*error: not saved/s,
    );
    const dark = writes(CHIPS[name].dark);
    assert.deepEqual(pico.startUp, dark);
    assertRepeats(pico.bus.take(), dark);
    assertRecordsKept(pico, flash);
  });
}

test("only overwrite replaces another chip's record, and only with settings that were chosen", () => {
  const flash = flashOf("s1d2506");
  const pico = started("m61311", flash);
  assert.match(pico.uart.type("overwrite\r"), /error: not saved: the saved record was refused/);
  assert.match(
    pico.uart.type("contrast = 9\rclock_khz = 100\rsave\r"),
    /error: not saved: .* another chip; type overwrite to replace it\r/,
  );
  assertRecordsKept(pico, flash);
  assert.match(pico.uart.type("overwrite\rstatus\r", 300), /\nsaved.*# no unsaved changes/s);
  assert.equal(registers(started("m61311", pico.mcu.flash).startUp, "m61311")[0], 9);
});

test("overwrite does not get round a field that must be set first", () => {
  const pico = boot("monitor", "tda8376");
  new Tda8376(pico.bus);
  pico.run(100);
  assert.match(pico.uart.type("overwrite\r"), /error: set crystals first/);
  assert.equal(pico.mcu.flash[CALIBRATION], 0xff);
});

test("with both copies damaged the picture is dark until a field is set, or defaults asked for", () => {
  const flash = damaged(CALIBRATION, SECOND_COPY);
  for (const [line, contrast] of [
    ["contrast = 9", 9],
    ["defaults", 1],
  ]) {
    const pico = started("m61311", flash);
    assert.match(pico.uart.screen, /not loaded: the saved record is damaged/);
    assert.deepEqual(pico.startUp, writes(CHIPS.m61311.dark));
    assert.match(pico.uart.type(`${line}\rsave\r`, 300), /\nsaved/);
    assert.deepEqual(pico.bus.takeChanges(), m61311Start(contrast).slice(1));
  }
});
