// What `minimal` and `monitor` send to each chip that is only registers.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import {
  assertInBlanking,
  boot,
  CALIBRATION,
  CHIPS,
  M61311,
  registers,
  started,
  writes,
} from "./bench.js";

for (const [name, chip] of Object.entries(CHIPS)) {
  const withContrast = (value) => ({
    ...registers(writes(chip.defaults), name),
    [chip.contrast]: value,
  });

  describe(name, () => {
    test("minimal starts the chip", () => {
      const pico = boot("minimal", name);
      pico.run(20);
      assert.deepEqual(pico.bus.take(), writes(chip.minimal));
    });

    test("monitor starts the chip with no sync, and a typed command reaches it", () => {
      const pico = started(name);
      assert.deepEqual(pico.startUp, writes(chip.start));
      assert.match(pico.uart.screen, /nothing has been saved yet\r\n# the chip answers; no V-sync/);
      assert.equal(pico.uart.type("Contrast=0x64\r"), "Contrast=0x64\r\ncontrast = 100\r\n");
      assert.deepEqual(pico.bus.takeChanges(), [[chip.contrast, 100]]);
    });

    test("with sync, every write to the lit picture lies in the blanking interval", (t) => {
      const pico = boot("monitor", name);
      pico.startSync(chip.mode);
      pico.run(250);
      assert.deepEqual(registers(pico.bus.take(), name), registers(writes(chip.defaults), name));
      // Enough saves to erase a sector, with the console busy.
      for (let n = 0; n < 100; n++) {
        pico.uart.type(`contrast = ${n % 100}\rsave\r`, 17 + (n % 7));
        if (n % 30 === 0) pico.uart.type("dump\r", 150);
      }
      pico.uart.type("contrast = 77\r", 300);

      const blanking = (chip.mode.blankLines * 1e6) / chip.mode.lineHz;
      const { frames, latency, latest } = assertInBlanking(pico, blanking);
      assert.ok(frames > 60);
      assert.equal(pico.mcu.flash[CALIBRATION + 4096 - 1], 0xff, "the first sector was not erased");
      assert.equal(pico.mcu.flash[CALIBRATION + 4096], 0x00, "the saves did not fill a sector");
      assert.deepEqual(registers(pico.bus.take(), name), withContrast(77));
      assert.ok(latency <= chip.mode.overhead, `a write began ${latency} µs after the edge`);
      t.diagnostic(
        `${name}: first write by ${Math.ceil(latency)} µs, last done by ${Math.ceil(latest)} of ${Math.floor(blanking)}`,
      );
    });

    test("a change goes in the next frame, while the refresh goes round", (t) => {
      const pico = started(name);
      pico.startSync(chip.mode);
      pico.run(300);
      pico.bus.take();
      const sets = (value) => (write) => registers([write.bytes], name)[chip.contrast] === value;
      for (let value = 10; value < 110; value++) {
        const line = `contrast = ${value}\r`;
        // The time for the line to arrive, be noticed and be carried out.
        const changed = pico.now + 87 * line.length + 1500;
        pico.uart.type(line, 23);
        const { start } = pico.bus.writes.find(sets(value)) ?? { start: Infinity };
        const frames = pico.edges.filter((edge) => edge > changed && edge < start).length;
        assert.ok(start < Infinity && frames <= 1, `${value} did not go in the next frame`);
      }
      pico.bus.take();
      pico.edges = [];
      const all = Object.keys(withContrast(109)).length;
      const sent = () =>
        registers(
          pico.bus.writes.map((write) => write.bytes),
          name,
        );
      while (Object.keys(sent()).length < all && pico.edges.length <= all) pico.run(2);
      assert.deepEqual(sent(), withContrast(109));
      t.diagnostic(`${name}: every register sent again in ${pico.edges.length} frames`);
    });

    test("sleep darkens the picture through any change, until wake", () => {
      const pico = started(name);
      assert.match(pico.uart.type("sleep\r"), /\nasleep\r\n# the picture is dark: asleep/);
      pico.uart.type("contrast = 9\r");
      const distinct = (list) => [...new Set(list.map(String))];
      assert.deepEqual(distinct(pico.bus.take()), distinct(writes(chip.asleep)));
      assert.match(pico.uart.type("wake\r"), /\nawake\r\n# the chip answers/);
      assert.deepEqual(registers(pico.bus.take(), name), withContrast(9));
    });

    for (const [fault, report] of [
      ["silent", /# no answer from the chip at 0x\w\w \(its address was not acknowledged\); retry/],
      ["stuck", /# the bus is stuck/],
    ]) {
      test(`a ${fault} spell is reported, leaves the console working, and is repaired`, () => {
        const pico = started(name);
        pico.startSync(chip.mode);
        pico.bus.chip = fault;
        assert.match(pico.uart.type("contrast = 9\r", 500), report);
        assert.match(pico.uart.type("contrast += 1\r"), /contrast = 10/);
        pico.bus.chip = "answers";
        assert.match(pico.uart.type("", 400), /# the chip answers/);
        assert.deepEqual(registers(pico.bus.take(), name), withContrast(10));
      });
    }

    test("a saved calibration is the first thing sent after a restart, with its limits", () => {
      const first = started(name);
      assert.match(first.uart.type("contrast = 33\rlimit contrast 5 50\rsave\r"), /\nsaved/);
      const pico = started(name, first.mcu.flash);
      assert.deepEqual(pico.startUp.flat().length, writes(chip.start).flat().length);
      assert.deepEqual(registers(pico.startUp, name), withContrast(33));
      assert.match(
        pico.uart.type("contrast = 51\r"),
        /error: past the limit: contrast takes 5 to 50/,
      );
      assert.match(pico.uart.type("contrast = 6\rload\rcontrast\r"), /loaded.*contrast = 33/s);
    });
  });
}

test("a chip that is missing at start-up is reported, and started when it appears", () => {
  const pico = boot("monitor", "m61311");
  pico.bus.chip = "silent";
  assert.match(pico.uart.type("", 500), /# no answer from the chip at 0x44/);
  pico.bus.chip = "answers";
  pico.run(300);
  assert.deepEqual(pico.bus.takeChanges(), writes(M61311.start));
});

test("with no sync, every register is sent again within a second", () => {
  const pico = started("m61311");
  pico.run(1000);
  assert.deepEqual(
    registers(pico.bus.take(), "m61311"),
    registers(writes(M61311.defaults), "m61311"),
  );
});

test("a refused data byte is reported in words", () => {
  const pico = started("m61311");
  pico.bus.devices.set(0x44, { write: (_byte, index) => index < 1 });
  assert.match(pico.uart.type("", 200), /0x44 \(a byte was not acknowledged\); retrying/);
});

test("minimal starts a set that is switched on after it, and dragged the bus low until then", () => {
  const pico = boot("minimal", "m61311");
  pico.bus.chip = "stuck";
  pico.run(200);
  pico.bus.chip = "answers";
  pico.run(200);
  assert.deepEqual(pico.bus.take(), writes(M61311.minimal));
});

test("minimal tries again at once if its last byte is refused", () => {
  const pico = boot("minimal", "m61311");
  pico.bus.devices.set(0x44, { write: (_byte, index) => index < 11 });
  pico.run(20);
  pico.bus.devices.clear();
  pico.run(200);
  assert.deepEqual(pico.bus.take(), writes(M61311.minimal));
});
