// What `bridge` tells the controller of the chip's status.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { CutSet, clocksOf, NO_MAP } from "./set.js";

describe("the status", () => {
  test("is refused until the chip gives one, and while it is silent", () => {
    const set = new CutSet();
    set.chip.answers = false;
    set.start(...NO_MAP);
    for (let n = 0; n < 2; n++) {
      assert.equal(set.read(), null);
      set.chip.answers = true;
      set.pico.run(2);
      assert.deepEqual(set.read(4), [0x12, 0x34, 0xff, 0xff]);
      set.chip.answers = false;
      set.pico.run(2);
    }
    assert.match(set.type("status"), /a read is refused\n# no answer from the chip/);
  });

  test("is refused once the chip has no power, even while a change is held", () => {
    const set = new CutSet().start(...NO_MAP);
    assert.match(set.type("status"), /# answering at 0x44; a read gets 12 34 ff ff\n/);
    set.chip.powerOff();
    assert.equal(set.read(), null);
    set.chip.powerOn();
    assert.deepEqual(set.read(), [0x12, 0x34]);
  });

  test("of a chip with a map is read at that map's length", () => {
    const set = new CutSet({ address: 0x45 }).start("chip = tda8376");
    assert.deepEqual(set.read(), [0x12, 0x34]);
    set.pico.run(3);
    assert.deepEqual(new Set(set.chip.transfers.map(({ bytes }) => bytes.length)), new Set([2]));
  });

  test("keeps a flag that our own poll cleared, until it has been read whole", () => {
    const set = new CutSet().start(...NO_MAP);
    set.flags = 0x40;
    set.read(4);
    set.status[0] |= 0x40;
    set.pico.run(20);
    assert.equal(set.status[0], 0x12);

    set.controller.start();
    set.controller.bits([...clocksOf(0x89), 1, 1, 1]);
    set.controller.stop();
    set.pico.run(3);
    assert.deepEqual(set.read(), [0x52, 0x34]);
    set.pico.run(2);
    assert.deepEqual(set.read(), [0x12, 0x34]);
  });

  test("is never a mix of two, nor cut short by a chip that goes away at any bit", () => {
    const set = new CutSet().start(...NO_MAP);
    const { chip, chipWires, pico } = set;
    let [clocks, cutAt] = [0, 0];
    chipWires.scl.onChange((high) => {
      clocks = chip.current ? clocks + Number(!high) : 0;
      if (!cutAt || clocks !== cutAt) return;
      // It lets go of the wires, so that the read ends well.
      [chip.answers, cutAt] = [false, 0];
      chip.powerOff();
      chip.powerOn();
    });
    for (let bit = 1; bit < 20; bit++) {
      assert.deepEqual(set.read(4), [0x12, 0x34, 0xff, 0xff]);
      cutAt = bit;
      pico.run(3);
      assert.equal(set.read(), null, `bit ${bit}`);
      chip.answers = true;
      pico.run(2);
    }

    for (let n = 0; n < 60; n++) {
      if (!chip.current) set.status = [n, n];
      pico.run(0.23);
      const [first, second] = set.read();
      assert.ok(first === second || first === 0x12, `${first} ${second}`);
    }
  });

  test("is not cut short by a chip that goes away in the read that confirms a change", () => {
    const set = new CutSet().start(...NO_MAP);
    const { chip, pico } = set;
    set.read(4);
    pico.run(2);
    while (chip.current) pico.run(0.01);
    let reads = 0;
    chip.read = (index) => {
      if (index === 0) reads++;
      if (reads === 2 && index === 1) chip.answers = false;
      return (chip.answers && [0x56, 0x34][index]) || 0xff;
    };
    pico.run(3);
    assert.equal(set.read(), null);
    chip.answers = true;
    for (let n = 0; n < 3; n++) {
      pico.run(3);
      assert.deepEqual(set.read(4), [0x56, 0x34, 0xff, 0xff]);
    }
  });

  test("that differs at every read holds up no write, and what is left out is counted", () => {
    const set = new CutSet();
    let reads = 0;
    set.chip.read = (index) => (index === 0 ? ++reads : 0xff);
    set.start(...NO_MAP);
    set.controller.write(0x44, [1, 2]);
    assert.deepEqual(set.settle(), [[1, 2]]);
    assert.deepEqual(set.lost(), { overflowed: 1 });
    for (const first of [1, 2]) {
      assert.deepEqual(set.read(1), [first]);
      set.pico.run(2);
    }
  });

  test("is hardly asked of a chip with no map that takes writes and refuses reads", () => {
    const set = new CutSet();
    const { chip, chipWires } = set;
    chip.answers = false;
    set.start(...NO_MAP);
    let falls = 0;
    chipWires.scl.onChange((high) => {
      if (high) return;
      falls++;
    });
    // It looks at the direction bit before it answers.
    Object.defineProperty(chip, "answers", { get: () => chip.current || !chipWires.sda.high });
    set.controller.write(0x44, [1, 2]);
    assert.deepEqual(set.settle(), [[1, 2]]);
    falls = 0;
    set.pico.run(500);
    assert.equal(falls, 0);
    assert.match(set.type("status"), /# the chip answers/);
  });

  test("counts a read past its end", () => {
    const set = new CutSet().start(...NO_MAP);
    assert.deepEqual(set.read(6), [0x12, 0x34, 0xff, 0xff, 0xff, 0xff]);
    assert.deepEqual(set.lost(), { overread: 1 });
  });
});

describe("a read after a sub-address", () => {
  /** Returns the first byte, or `null` if the read was refused. */
  function readAfter(set, write, stop) {
    set.controller.write(set.chip.address, write, { stop });
    return set.read(1)?.[0] ?? null;
  }

  for (const stop of [false, true]) {
    const between = stop ? "a stop" : "a repeated start";

    test(`and ${between} gets the status, if the sub-address is a constant dummy`, () => {
      const set = new CutSet().start(...NO_MAP);
      for (let n = 0; n < 3; n++) {
        assert.equal(readAfter(set, [0xff], stop), 0x12);
        set.controller.write(0x44, [n]);
        set.settle();
      }
      assert.deepEqual(set.lost(), {});
    });

    test(`and ${between} is refused, counted and explained, once the sub-address varies`, () => {
      const set = new CutSet().start(...NO_MAP);
      set.pico.run(1000);
      set.pico.uart.screen = "";
      // The decision cannot wait until these writes have reached the chip.
      for (let n = 0; n < 20; n++) set.controller.write(0x44, [0x01, n]);
      const reads = [[0x00], [0x05], [0x00], [0x03, 0x80]].map((it) => readAfter(set, it, stop));
      assert.deepEqual(reads, [0x12, null, null, 0x12]);
      set.pico.run(1100);
      assert.match(set.pico.uart.screen, /^# the controller reads registers by sub-address/m);
      assert.match(set.type("status"), /^# the controller reads registers by sub-address/m);
      assert.deepEqual(set.lost(), { "sub-addressed": 2 });

      assert.equal(readAfter(set, [0x05], stop), null);
      set.chip.address = 0x45;
      set.start("address = 0x45");
      assert.equal(set.read(1)?.[0], 0x12);
      assert.equal(readAfter(set, [0x07], stop), 0x12);
    });
  }

  test("still gets the status after a broken write seemed to have another sub-address", () => {
    const set = new CutSet().start(...NO_MAP);
    assert.equal(readAfter(set, [0xff], false), 0x12);
    set.controller.start();
    set.controller.bits([...clocksOf(0x88, 0x7f), 1]);
    assert.deepEqual(set.read(1), [0x12]);
    assert.equal(readAfter(set, [0xff], false), 0x12);
    assert.deepEqual(set.lost(), { broken: 1 });
  });

  test("always gets the status of a chip with a map", () => {
    const set = new CutSet({ address: 0x45 }).start("chip = tda8376");
    for (const sub of [0x00, 0x05]) assert.equal(readAfter(set, [sub], false), 0x12);
    assert.deepEqual(set.lost(), {});
  });
});
