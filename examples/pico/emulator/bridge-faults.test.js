// How `bridge` handles faults on either bus.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { CutSet, clocksOf, NO_MAP } from "./set.js";

/** A write and a read must now go through as if nothing had happened. */
function assertWorks(set, why) {
  const { controller } = set;
  controller.finish();
  controller.faults = [];
  controller.write(0x44, [0x0a, 0x5a]);
  assert.deepEqual(set.read(), set.status, why);
  assert.deepEqual(set.settle(1), [[0x0a, 0x5a]], why);
  assert.deepEqual(controller.faults, [], why);
}

describe("on the controller's side", () => {
  for (const end of ["start", "stop"]) {
    test(`a ${end} after any bit of a write passes on no part of a broken one`, () => {
      const set = new CutSet().start(...NO_MAP);
      const clocks = clocksOf(0x88, 0x03, 0xa5);
      let broken = 0;
      for (let cut = 0; cut < clocks.length; cut++) {
        // There SDA is ours, for the acknowledge.
        if (cut % 9 === 8) continue;
        set.controller.start();
        set.controller.bits(clocks.slice(0, cut));
        if (end === "stop") set.controller.stop();
        set.controller.write(0x44, [0x0b, cut]);
        const whole = cut === 18 ? [[0x03]] : [];
        assert.deepEqual(set.settle(1), [...whole, [0x0b, cut]], `bit ${cut}`);
        if (cut > 9 ? cut !== 18 : cut === 7) broken++;
      }
      assert.deepEqual(set.controller.faults, []);
      assert.deepEqual(set.lost(), { broken, empty: 1 });
    });
  }

  test("a spike of 50 ns on either pin, either way and at any time, changes nothing", () => {
    const set = new CutSet().start(...NO_MAP);
    const { pico } = set;
    for (const wire of [set.wires.sda, set.wires.scl]) {
      // A train of them, 1.01 µs apart, at each of 40 phases.
      for (let phase = 0; phase < 1; phase += 0.025) {
        for (let at = phase; at < 145; at += 1.01) {
          pico.after(at, () => wire.pin.setInputValue(!wire.high));
          pico.after(at + 0.05, () => wire.pin.setInputValue(wire.high));
        }
        assertWorks(set, `GP${wire.pin.index} at ${phase}`);
      }
    }
    assert.deepEqual(set.lost(), {});
  });

  test("SDA may move 295 ns before a slow fall of SCL is seen", () => {
    const set = new CutSet().start();
    const { pin } = set.wires.scl;
    const see = pin.setInputValue.bind(pin);
    pin.setInputValue = (high) => (high ? see(true) : set.pico.after(0.295, () => see(false)));
    set.controller.write(0x44, [0x55, 0xaa]);
    assert.deepEqual(set.settle(), [[0x55, 0xaa]]);
  });

  test("a broken write is reported unasked", () => {
    const set = new CutSet().start();
    set.controller.start();
    set.controller.bits(clocksOf(0x88, 0x01).slice(0, 12));
    set.controller.stop();
    assert.match(set.pico.uart.type("", 50), /^# lost: .* 1 broken/);
  });

  test("a long glitch in any clock sends the chip no wrong byte", () => {
    const set = new CutSet({ kHz: 100 }).start(...NO_MAP);
    const bytes = [0x6b, 0xd5, 0x3c];
    for (const line of ["sda", "scl"]) {
      for (let clock = 0; clock < 36; clock++) {
        set.controller.glitch(line, 1, 11.5 + 10 * clock);
        set.controller.write(0x44, bytes, { persist: true });
        set.controller.clear();
        for (const write of set.settle(1)) {
          assert.deepEqual(write, bytes.slice(0, write.length), `${line} in clock ${clock}`);
        }
        assertWorks(set, `${line} in clock ${clock}`);
      }
    }
    assert.ok(set.lost().broken > 40);
  });

  for (const fault of ["reset", "powerOff"]) {
    test(`SDA is let go within 35 ms of a ${fault} at any bit that we hold low`, () => {
      const set = new CutSet();
      set.status = [0x00, 0x00];
      set.start(...NO_MAP);
      const { controller, wires } = set;
      const cuts = [clocksOf(0x88, 0x01).slice(0, 17)];
      for (let n = 8; n < 17; n++) cuts.push(clocksOf(0x89, 0xff).slice(0, n));
      for (const clocks of cuts) {
        controller.start();
        controller.bits(clocks);
        controller[fault]();
        set.pico.run(24);
        assert.ok(wires.sda.holders.has("pico"));
        set.pico.run(11);
        assert.ok(!wires.sda.holders.has("pico"));
        controller.powerOn();
        assertWorks(set, `after ${clocks.length} clocks`);
      }
    });
  }

  test("nine clocks free SDA at once, and a slow controller is waited for", () => {
    const set = new CutSet().start(...NO_MAP);
    const { controller } = set;
    controller.start();
    controller.bits(clocksOf(0x89));
    controller.reset();
    controller.clear();
    assertWorks(set);

    controller.start();
    for (const bit of clocksOf(0x88, 0x01, 0x02)) {
      controller.bits([bit]);
      controller.wait(bit ? 1000 : 20000);
    }
    controller.wait(100000);
    controller.stop();
    assert.deepEqual(set.settle(), [[0x01, 0x02]]);
  });

  test("a Pico that starts in mid-transfer, or with the set off, waits for a start", () => {
    const set = new CutSet();
    set.controller.write(0x50, Array(2600).fill(0x88), { persist: true });
    set.controller.powerOff();
    set.start(...NO_MAP);
    assert.ok(!set.wires.sda.drivers.has("pico"));
    set.controller.powerOn();
    assertWorks(set);
  });
});

describe("on the chip's side", () => {
  test("a loss of power at any time is counted and reported, and the start-up then passes", () => {
    const set = new CutSet().start(...NO_MAP);
    const { chip, controller, pico } = set;
    for (let after = 100; after < 920; after += 47) {
      set.read(4);
      controller.write(0x44, [0x01, 0x02, 0x03]);
      pico.run(after / 1000);
      chip.powerOff();
      for (let n = 0; n < 10; n++) controller.write(0x44, [0x04, 0x05]);
      pico.run(15);
      assert.equal(set.read(), null, `after ${after} µs`);
      chip.powerOn();
      chip.take();
      pico.run(5);
      assertWorks(set, `after ${after} µs`);
    }
    assert.ok(set.lost().refused >= 18 * 10);
  });

  test("a refused byte is reported unasked, and costs only its own write", () => {
    const set = new CutSet().start(...NO_MAP);
    set.chip.accept = (_, byte) => byte !== 0xee;
    set.pico.run(1000);
    set.pico.uart.screen = "";
    set.controller.write(0x44, [0x01, 0xee, ...Array(40).fill(0x02)]);
    set.controller.write(0x44, [0x03, 0x04]);
    assert.deepEqual(set.settle(), [[0x01], [0x03, 0x04]]);
    assert.deepEqual(set.read(), [0x12, 0x34]);
    set.pico.run(1100);
    assert.match(set.pico.uart.screen, /^# lost: 0 overflowed, 1 refused/m);
  });
});
