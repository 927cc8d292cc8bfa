// `monitor`'s I²C clock.

import assert from "node:assert/strict";
import { test } from "node:test";
import { assertInBlanking, boot, count, IMAC, registers, started, XGA } from "./bench.js";
import { ImacG3 } from "./chips.js";

/** Checks that there were `transfers`, all at `kHz` or as little below it as an RP2040 gets. */
function assertClock(transfers, kHz) {
  assert.ok(transfers.length > 0);
  for (const transfer of transfers) {
    assert.ok(transfer.kHz <= kHz && transfer.kHz >= 0.85 * kHz, `${transfer.kHz} kHz`);
  }
}

function imac(flash) {
  const pico = boot("monitor", "imac-g3", flash);
  return { pico, uart: pico.uart, bus: pico.bus, board: new ImacG3(pico.bus) };
}

test("an iMac is read and started at 50 kHz, and runs at 100 kHz unless told otherwise", () => {
  const { pico, uart, bus, board } = imac();
  pico.run(3500);
  assertClock(board.eepromTransfers, 50);
  assertClock(bus.writes.splice(0).slice(0, 25), 50);
  assert.match(uart.type("clock_khz\rwidth = 1\r"), /\nclock_khz = 100\r/);
  assertClock(bus.writes.splice(0), 100);

  uart.type("sleep\r");
  uart.type("wake\r", 60);
  pico.run(3500);
  const start = bus.writes.findLastIndex(({ bytes }) => String(bytes) === "19,0");
  assertClock(bus.writes.slice(start, start + 24), 50);
});

test("a saved clock below 50 kHz holds for the EEPROM and the start too", () => {
  const first = imac();
  first.board.eepromAnswers = false;
  first.pico.run(100);
  // It can be set before the EEPROM has answered, which may be why it does not.
  assert.match(first.uart.type("clock_khz = 5\r", 200), /\nclock_khz = 5\r/);
  first.board.eepromAnswers = true;
  first.pico.run(500);
  assert.match(first.uart.type("save\r"), /\nsaved/);

  const { pico, uart, bus, board } = imac(first.pico.mcu.flash);
  pico.run(4000);
  assert.equal(board.hasPicture, true);
  assertClock([...board.eepromTransfers, ...bus.writes], 5);
  assert.doesNotMatch(uart.screen, /stuck/);
});

test("a clock too slow for the blanking interval is reported, and changes still arrive", () => {
  const { pico, uart, bus } = imac();
  pico.startSync(IMAC);
  pico.run(3800);
  uart.type("clock_khz = 83\r");
  bus.take();
  assert.doesNotMatch(uart.type("width = 1\r"), /past/);
  assertInBlanking(pico, 516);

  assert.doesNotMatch(uart.type("clock_khz = 50\r"), /past/, "a refresh shows nothing");
  bus.take();
  assert.match(
    uart.type("width = 2\r"),
    /# writing past the blanking interval: .* 516 .* needs 783 /,
  );
  assert.deepEqual(bus.takeChanges(), [[0x0d, 2]]);
});

test("any chip's clock is set, checked, used for its windows, saved and loaded", () => {
  const first = started("m61311");
  for (const bad of ["= 4", "= 401", "= fast", "9"]) {
    assert.match(first.uart.type(`clock_khz ${bad}\r`, 20), /error: .* from 5 to 400/);
  }
  assert.match(first.uart.type("clock_khz = 0x64\rstatus\r"), /= 100\r.*# unsaved changes/s);
  const before = first.mcu.flash.slice(2000 * 1024, 2032 * 1024);
  assert.match(first.uart.type("save\rstatus\r"), /\nsaved.*# no unsaved changes/s);
  assert.deepEqual(
    first.mcu.flash.slice(2000 * 1024, 2032 * 1024),
    before,
    "other records changed",
  );

  const pico = boot("monitor", "m61311", first.mcu.flash);
  pico.startSync(XGA);
  pico.run(400);
  assertClock(pico.bus.writes, 100);
  assert.equal(Object.keys(registers(pico.bus.take(), "m61311")).length, 11);
  pico.run(100);
  assertInBlanking(pico, 567);
  assert.equal(count(pico.uart.type("clock_khz = 9\rload\rclock_khz\r"), "clock_khz = 100"), 1);

  // An M52743B takes only 100 kHz.
  first.uart.type("clock_khz = 300\rsave\r");
  const other = boot("monitor", "m52743b", first.mcu.flash);
  assert.match(other.uart.type(""), /# clock_khz is not loaded: .* another chip/);
  assertClock(other.bus.writes, 100);
});
