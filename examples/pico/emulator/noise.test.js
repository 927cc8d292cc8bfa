// `monitor` on a bus that refuses a transfer now and then, though nothing is wrong with the chip.

import assert from "node:assert/strict";
import { test } from "node:test";
import { boot, count, M61311, SDTV, SETS, started, writes } from "./bench.js";
import { ImacG3, Tda8376 } from "./chips.js";

/** Refuses one transfer in 100, at each place in turn. Returns the list of those places, which grows. */
function addNoise(bus) {
  const places = [];
  let [seed, turn] = [1, 0];
  bus.glitch = (isRead) => {
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    if (seed >= 2 ** 32 / 100) return undefined;
    const byte = isRead ? 0 : turn++ % 3;
    places.push(isRead ? "read" : ["address", "sub-address", "data"][byte]);
    return byte;
  };
  return places;
}

const CONTRAST = { an5394: 0x03, tda8376: 0x12 };

for (const [name, set] of Object.entries(SETS)) {
  const { mode, Board, startMillis = 100, slider = "contrast", first = "" } = set;
  const register = slider === "drive_r" ? 0x01 : (CONTRAST[name] ?? 0x00);

  test(`${name}: one refused transfer in 100 darkens no frame, and restarts nothing`, () => {
    const pico = boot("monitor", name);
    const { uart, bus } = pico;
    const board = Board && new Board(bus);
    pico.run(startMillis);
    pico.startSync(mode);
    uart.type(name === "tda8376" ? `${first}blanking = false\r` : "", 500);
    bus.take();

    const places = addNoise(bus);
    for (let n = 0; places.length < 12; n++) {
      const value = 10 + (n % 10);
      const screen = uart.type(`${slider} = ${value}\r`, 60);
      assert.doesNotMatch(screen, /no answer|stuck|start/);
      // A blank or a restart would change some other register, or this one twice.
      assert.deepEqual(bus.takeChanges(), [[register, value]]);
    }
    bus.glitch = () => undefined;
    pico.run(20);
    assert.equal(new Set(places).size, name === "tda8376" ? 4 : 3);
    assert.match(uart.type("status\r"), new RegExp(`\n# bus retries: ${places.length}\r`));
    if (name === "tda8376") assert.deepEqual(board.stops, []);
    if (name === "imac-g3") assert.equal(board.starts.length, 1);
  });
}

test("an iMac starts once, though every write of its start is refused twice", () => {
  const pico = boot("monitor", "imac-g3");
  const board = new ImacG3(pico.bus);
  pico.run(40);
  let turn = 0;
  pico.bus.glitch = () => [2, 0, undefined][turn++ % 3];
  assert.doesNotMatch(pico.uart.type("", 3500), /no answer/);
  assert.deepEqual([board.hasPicture, board.starts.length], [true, 1]);
});

// At a slow clock, embassy-rp returns from a NACK well before the stop.
test("a second try does not take the first one's stop for its own", () => {
  const pico = boot("monitor", "tda8376");
  new Tda8376(pico.bus);
  pico.startSync(SDTV);
  pico.run(100);
  pico.uart.type("crystals = one44\rstandby = false\rclock_khz = 10\r", 500);
  pico.bus.take();
  let turn = 0;
  pico.bus.glitch = (isRead) => (isRead || turn++ % 2 ? undefined : 0);
  pico.uart.type("contrast = 9\r", 400);
  assert.deepEqual(pico.bus.takeChanges(), [[0x12, 9]]);
});

test("a chip that holds SDA low is clocked free before the second try", () => {
  const pico = started("m61311");
  pico.bus.holdSda(7);
  assert.doesNotMatch(pico.uart.type("contrast = 9\r", 400), /#/);
  assert.deepEqual(pico.bus.takeChanges(), [[0x00, 9]]);
});

test("three timeouts at the slowest clock are not taken for a start, and leave nothing queued", () => {
  const pico = started("m61311");
  pico.uart.type("clock_khz = 5\r", 100);
  pico.bus.chip = "stuck";
  // That is longer than the watchdog allows.
  const screen = pico.uart.type("", 9000);
  assert.deepEqual([count(screen, "#"), count(screen, "# the bus is stuck")], [1, 1]);
  pico.bus.take();
  pico.bus.chip = "answers";
  pico.run(1000);
  assert.deepEqual(pico.bus.take().slice(0, 3), writes(M61311.start));
});
