// The release image of `listen` on a bus that never rests.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { entries, Rig, shown, texts } from "./listen-rig.js";

const pattern = (length) => Array.from({ length }, (_, n) => (n * 37 + (n >> 8)) & 0xff);

function assertAllShown(rig, millis) {
  const found = texts(rig.finish(millis));
  assert.deepEqual(found, rig.controller.transfers.map(shown));
}

/** Checks that what is shown was played, at that time, and that each gap has a mark. */
function countMarks(screen, played) {
  let [next, marks, isMarked] = [0, 0, false];
  for (const { time, text } of entries(screen)) {
    if (text === "lost") {
      // Its time is that of the last thing seen, or of the first thing missed.
      assert.ok(time >= played[next - 1].start - 1 && time <= played[next].start + 1, `${time}`);
      [marks, isMarked] = [marks + 1, true];
      continue;
    }
    while (isMarked && played[next].start < time - 1) next++;
    assert.ok(Math.abs(played[next].start - time) <= 1, `an unmarked gap before ${time}`);
    const whole = shown(played[next++]);
    assert.ok(text === whole || (text.endsWith(" ...") && whole.startsWith(text.slice(0, -4))));
    isMarked = false;
  }
  return marks;
}

describe("listen keeps up", () => {
  /** It outlasts the tap's ring and a port's backlog, and 5 ms later nothing is left to print. */
  function fillAt100kHz(count, bytes, chip = "m61311", address = 0x44) {
    const rig = new Rig({ chip, kHz: 100 });
    rig.target(address);
    for (let n = 0; n < count; n++) rig.controller.write(address, bytes(n));
    assertAllShown(rig, 5);
    return rig;
  }

  test("with 100 kHz full of bare addresses, on USB", () => {
    // Each image has its own layout in flash, and so its own cache misses.
    fillAt100kHz(6500, () => []);
    fillAt100kHz(6500, () => [], "tda8376", 0x45);
  });

  test("with 100 kHz full of writes, while the UART marks its losses and still answers", () => {
    const rig = fillAt100kHz(4000, (n) => [n % 11, n & 63]);
    rig.uart.send([...Buffer.from("dac4\r")]);
    rig.pico.run(1800);
    rig.controller.write(0x44, [0x00, 0xc8]);
    rig.finish(2000);
    assert.match(rig.uart.screen, /\ndac4 = 24\r/);
    assert.ok(countMarks(rig.uart.screen, rig.controller.transfers) >= 1);
    assert.equal(texts(rig.uart.screen).at(-1), "44w+ 00+ c8+ P");
  });

  for (const [what, length, count] of [
    ["one transfer", 4096, 1],
    ["writes of a register", 2, 1366],
    ["bare addresses", 0, 4096],
  ]) {
    test(`with 4 KiB at 400 kHz as ${what}`, () => {
      const rig = new Rig();
      rig.target(0x44);
      for (let n = 0; n < count; n++) rig.controller.write(0x44, pattern(length));
      assertAllShown(rig, 300);
    });
  }
});

describe("listen in a save", () => {
  /** Saves into flash that must be erased first, while the bus is full. */
  function saveDuring(kHz, count) {
    const rig = new Rig({ kHz, flash: new Uint8Array(2048 * 1024) });
    const { controller } = rig;
    rig.target(0x44);
    rig.target(0x50);
    controller.write(0x44, [0x10, ...Array(11).fill(0x20)]);
    rig.finish();
    for (let n = 0; n < count; n++) controller.write(0x50, [n >> 8, n & 0xff]);
    rig.usb.send([...Buffer.from("save\r")]);
    assert.match(rig.finish(300), /\nsaved\r/);
    return rig;
  }

  test("loses nothing at 100 kHz, and has the times right", () => {
    const rig = saveDuring(100, 1200);
    assert.equal(countMarks(rig.usb.screen, rig.controller.transfers), 0);
    assert.equal(entries(rig.usb.screen).length, 1201);
  });

  test("marks what it loses at 400 kHz, and then trusts no register", () => {
    const rig = saveDuring(400, 4500);
    assert.ok(countMarks(rig.usb.screen, rig.controller.transfers) >= 1);
    assert.equal(texts(rig.usb.screen).at(-1), "50w+ 11+ 93+ P");
    assert.match(rig.ask("contrast"), /^# contrast \(0x00\): not seen since traffic was lost, at/);
  });
});
