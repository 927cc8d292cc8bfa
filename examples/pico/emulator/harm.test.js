// `monitor` does a set no harm: overvoltage, a line drive that is stopping, and a start that keeps failing.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { boot, count, IMAC, SDTV } from "./bench.js";
import { ImacG3, Tda8376 } from "./chips.js";

describe("a TDA8376", () => {
  const STOPPED =
    "# the X-ray protection has seen overvoltage: the set needs repair; it stays off until you type wake\r\n";

  function lit(mode) {
    const pico = boot("monitor", "tda8376");
    const chip = new Tda8376(pico.bus);
    pico.startSync(mode);
    pico.run(100);
    pico.uart.type("crystals = one44\rstandby = false\rblanking = false\r", 500);
    assert.equal(chip.isInStandby, false);
    return { pico, chip, uart: pico.uart, bus: pico.bus, power: pico.power };
  }

  /** The relay has opened once, and soon after the line drive had stopped. */
  function assertSwitchedOff({ chip, power }) {
    assert.deepEqual(
      power.relayChanges.map(({ high }) => high),
      [true, false],
    );
    const margin = (power.relayChanges[1].time - chip.stoppedAt) / 1000;
    assert.ok(margin >= 0 && margin < 150, `the relay opened ${margin} ms after the stop`);
  }

  /** Raises XPR, and runs until the chip has just been put in standby. */
  function trip({ pico, chip }) {
    chip.sawOvervoltage = true;
    for (let millis = 0; millis < 100 && !chip.isInStandby; millis++) pico.run(1);
  }

  for (const mode of [undefined, SDTV]) {
    test(`sleep opens the relay once the line drive has stopped, with${mode ? "" : " no"} sync`, () => {
      const set = lit(mode);
      set.uart.type("sleep\r", 400);
      assertSwitchedOff(set);
    });

    test(`overvoltage stops it, and then opens the relay, with${mode ? "" : " no"} sync`, () => {
      const set = lit(mode);
      trip(set);
      assert.equal(set.uart.type("", 500), STOPPED);
      assert.equal(set.chip.registers[0x10] & 0x80, 0x80);
      assertSwitchedOff(set);
    });
  }

  test("only a typed wake ends a stop for overvoltage", () => {
    const set = lit(SDTV);
    const { pico, chip, uart, bus, power } = set;
    trip(set);
    pico.run(300);
    const supply = (isOn) => {
      bus.chip = isOn ? "answers" : "stuck";
      power.sense.drive(isOn);
    };
    for (const event of [
      () => power.press(),
      () => power.press(),
      () => uart.type("save\rload\rcontrast = 9\r", 300),
      () => Object.assign(bus, { chip: "stuck" }),
      () => supply(false),
      () => supply(true),
      () => uart.type("sleep\r"),
    ]) {
      event();
      assert.equal(uart.type("", 700), "");
      assert.ok(uart.type("status\r").startsWith(`status\r\n${STOPPED}`));
      assertSwitchedOff(set);
    }

    supply(false);
    chip.losePower();
    uart.type("wake\r", 100);
    assert.equal(power.relay, true);
    supply(true);
    assert.match(uart.type("", 800), /# the chip answers/);
    assert.deepEqual([chip.isInStandby, chip.registers[0x10] & 0x80], [false, 0]);
  });

  for (const [what, interrupt] of Object.entries({
    sleep: ({ uart }) => uart.type("sleep\r", 1),
    "a wake typed before the news": ({ uart }) => uart.type("sleep\rwake\r", 1),
    "a new limit": ({ uart }) => uart.type("contrast = 3\rlimit contrast 0 3\r", 1),
    "a spike on GP7": ({ power }) => [false, true].map((level) => power.sense.drive(level)),
  })) {
    test(`${what} does not cut a stop for overvoltage short, or end it`, () => {
      const set = lit(SDTV);
      trip(set);
      interrupt(set);
      assert.ok(set.uart.type("", 1000).endsWith(STOPPED));
      assertSwitchedOff(set);
    });
  }

  test("the relay opens on overvoltage even if the chip takes no write", () => {
    const { chip, uart, bus, power } = lit(SDTV);
    chip.sawOvervoltage = true;
    bus.glitch = (isRead) => (isRead ? undefined : 0);
    assert.ok(uart.type("", 100).endsWith(STOPPED));
    assert.equal(power.relay, false);
  });

  test("wake leaves a running set alone", () => {
    const { uart, bus } = lit(SDTV);
    bus.take();
    assert.equal(uart.type("wake\r", 200), "wake\r\nawake\r\n");
    assert.deepEqual(bus.takeChanges(), []);
  });

  test("status reports a failed vertical stage, which stops nothing", () => {
    const { pico, chip, uart, power } = lit(SDTV);
    for (const hasFailed of [true, false]) {
      chip.hasVerticalFailure = hasFailed;
      pico.run(50);
      const screen = uart.type("status\r");
      assert.match(screen, /^status\r\n# the chip answers/);
      assert.equal(screen.includes("\n# the vertical output stage has failed"), hasFailed);
    }
    assert.deepEqual([chip.stops, power.relay], [[], true]);
  });
});

describe("an iMac whose start keeps failing", () => {
  const CAUSE = "# no answer from the chip at 0x46 (a byte was not acknowledged); retrying";

  /** It refuses 05h, which comes late in the start. Runs until the fourth try has failed. */
  function failing() {
    const pico = boot("monitor", "imac-g3");
    const board = new ImacG3(pico.bus);
    board.wireSense();
    const chip = pico.bus.devices.get(0x46);
    pico.bus.devices.set(0x46, {
      write: (byte, index) => (index > 0 || byte !== 0x05) && chip.write(byte, index),
    });
    pico.startSync(IMAC);
    const screen = pico.uart.type("", 17_000);
    assert.equal(board.starts.length, 4);
    return { pico, board, screen, uart: pico.uart, mend: () => pico.bus.devices.set(0x46, chip) };
  }

  test("is tried ever more slowly, while the status names the cause", () => {
    const { pico, board, uart, screen } = failing();
    assert.deepEqual([count(screen, CAUSE), count(screen, "retrying")], [7, 7], "4 tries, 3 waits");
    assert.equal(uart.type("", 1000), "");
    assert.equal(uart.type("status\r").split("\r\n")[1], `${CAUSE} after a wait, which wake ends`);
    pico.run(8000);
    assert.equal(board.starts.length, 5);
  });

  for (const [what, end] of Object.entries({
    wake: ({ uart }) => uart.type("wake\r", 1),
    "a switch-off and switch-on": ({ pico, board }) => {
      board.switchOn(false);
      pico.run(200);
      board.switchOn(true);
    },
  })) {
    test(`starts at once after ${what}`, () => {
      const set = failing();
      set.mend();
      end(set);
      set.pico.run(4100);
      assert.equal(set.board.hasPicture, true);
    });
  }

  test("is not hurried by the spike that each try puts on GP7", () => {
    const pico = boot("monitor", "imac-g3");
    const board = new ImacG3(pico.bus);
    board.wireSense();
    pico.startSync(IMAC);
    for (let spikes = 0; pico.now < 10e6; pico.run(100)) {
      if (board.starts.length === spikes) continue;
      spikes++;
      for (const level of [false, true]) pico.power.sense.drive(level);
    }
    assert.equal(board.starts.length, 4);
    assert.match(pico.uart.type("status\r"), /^status\r\n# the chip cannot start: the start keeps/);
  });
});
