// `monitor` with a set that is switched off and on: the sense pin, the relay and the button.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { boot, count, IMAC, M61311, m61311Start, started, writes } from "./bench.js";
import { ImacG3 } from "./chips.js";

const OFF = "the set is switched off \\(GP7 is low\\)";
/** The settling time, and an iMac's start-up. */
const START_MILLIS = 4100;

/** An iMac that is plugged in and switched off. @param {"sense" | "relay" | "nothing"} wired */
function imac(wired) {
  const pico = boot("monitor", "imac-g3");
  const board = new ImacG3(pico.bus);
  if (wired !== "nothing") board.wireSense();
  if (wired === "relay") board.wireRelay();
  board.switchOn(false);
  return { pico, board, uart: pico.uart, bus: pico.bus, power: pico.power };
}

describe("an iMac with a hand switch", () => {
  test("and no wire on GP7 takes its start in standby and stays dark, until sleep and wake", () => {
    const { pico, board, uart } = imac("nothing");
    assert.match(uart.type("", START_MILLIS), /the chip answers/);
    board.switchOn(true);
    pico.run(START_MILLIS);
    assert.equal(board.hasPicture, false);
    // Typed by hand, and then pasted, so that both arrive within a frame.
    for (const millis of [120, 0]) {
      board.switchOn(true);
      pico.run(500);
      uart.type("sleep\r", millis);
      uart.type("wake\r", START_MILLIS);
      assert.equal(board.hasPicture, true, `${millis} ms apart`);
    }
  });

  test("is sent nothing while it is off, can be tuned meanwhile, and starts once it has settled", () => {
    const { pico, board, uart, bus } = imac("sense");
    pico.run(1000);
    assert.match(uart.type("status\r"), new RegExp(`^status\r\n# ${OFF}\r\n`));
    assert.match(uart.type("contrast = 200\r", 2500), /\ncontrast = 200\r\n$/);
    assert.deepEqual(bus.take(), []);

    const on = pico.now;
    board.switchOn(true);
    assert.match(uart.type("", START_MILLIS), /to settle.*starting the chip.*the chip answers/s);
    const waited = (bus.writes[0].start - on) / 1000;
    assert.ok(waited >= 500 && waited < 700, `it started after ${waited} ms`);
    assert.deepEqual([board.hasPicture, bus.take()[25]], [true, [0x00, 200]]);
  });

  test("that also powers the Pico gets time to settle", () => {
    const { pico, board } = imac("sense");
    board.switchOn(true);
    pico.run(START_MILLIS);
    assert.deepEqual([board.hasPicture, board.earlyStarts], [true, 0]);
  });

  for (const mode of [undefined, IMAC]) {
    test(`starts again after a gap of any length at any time, with${mode ? "" : " no"} sync`, () => {
      const { pico, board } = imac("sense");
      pico.startSync(mode);
      pico.run(100);
      board.switchOn(true);
      // While it settles, in the start-up's first wait, once it runs, and in the start-up's last
      // writes. Two starts in a row that a spike cut short would put the third off.
      for (const [after, gap] of [
        [400, 0.001],
        [1200, 0.001],
        [START_MILLIS, 0.001],
        [3400, 0.001],
        [START_MILLIS, 1000],
      ]) {
        pico.run(after);
        assert.equal(board.hasPicture, after === START_MILLIS);
        board.switchOn(false);
        pico.run(gap);
        board.switchOn(true);
      }
      pico.run(START_MILLIS);
      assert.deepEqual([board.hasPicture, board.earlyStarts], [true, 0]);
    });
  }
});

test("the button switches an iMac off once it is dark, and on before it is started", () => {
  const { pico, board, uart, bus, power } = imac("relay");
  pico.run(START_MILLIS);
  assert.equal(board.hasPicture, true);
  bus.take();

  power.press();
  const screen = uart.type("", 1000);
  assert.match(screen, new RegExp(`# the picture is dark: asleep; ${OFF}\r\n$`));
  assert.ok(power.relayChanges[1].time > bus.writes.at(-1).end);
  assert.deepEqual(bus.take(), writes("00 00,08 80,00 00,13 00"));

  power.press();
  pico.run(START_MILLIS + 200);
  assert.deepEqual([board.hasPicture, board.earlyStarts], [true, 0]);
  assert.deepEqual(
    power.relayChanges.map(({ high }) => high),
    [true, false, true],
  );
});

describe("with a plain chip", () => {
  test("a press does what sleep or wake would, and the relay follows all three", () => {
    const pico = started("m61311");
    const { power, uart, bus } = pico;
    power.press();
    assert.match(uart.type("", 200), /^# the picture is dark: asleep\r\n$/);
    assert.deepEqual(bus.takeChanges(), writes(M61311.dark));
    assert.equal(power.relay, false);

    uart.type("wake\r");
    assert.ok(power.relay && power.relayChanges.at(-1).time < bus.writes.at(-1).start);
    uart.type("sleep\r");
    assert.equal(power.relay, false);
    power.press();
    assert.match(uart.type("", 200), /^# the chip answers/);
    assert.deepEqual([power.relay, bus.takeChanges().at(-1)], [true, [0x00, 1]]);
  });

  test("a long press counts once, and a spike or a button held from start-up not at all", () => {
    const pico = boot("monitor", "m61311");
    pico.power.press(300);
    pico.after(500_000, () => pico.power.press(10));
    assert.doesNotMatch(pico.uart.type("", 700), /asleep/);
    pico.power.press(1500);
    assert.equal(count(pico.uart.type("", 1800), "#"), 1);
    assert.equal(pico.power.relay, false);
  });

  test("a press is not missed during a save that erases", () => {
    const pico = started("m61311");
    pico.mcu.flash.fill(0x55, 2032 * 1024, 2048 * 1024);
    pico.uart.type("save\r", 10);
    pico.power.press(50);
    assert.match(pico.uart.type("", 400), /saved.*asleep/s);
  });

  test("a set that has no power for its chip while it is off is reported as off", () => {
    const pico = started("m61311");
    pico.bus.chip = "stuck";
    pico.power.sense.drive(false);
    assert.match(pico.uart.type("contrast = 9\r", 500), new RegExp(`9\r\n# ${OFF}\r\n$`));
    pico.bus.chip = "answers";
    pico.power.sense.drive(true);
    pico.run(750);
    assert.deepEqual(pico.bus.take().slice(0, 3), m61311Start(9));
  });
});

test("the button switches the relay even if the chip or the EEPROM does not answer", () => {
  for (const name of ["m61311", "imac-g3"]) {
    const pico = boot("monitor", name);
    pico.bus.chip = "silent";
    pico.run(100);
    for (const relay of [false, true]) {
      pico.power.press();
      pico.run(400);
      assert.equal(pico.power.relay, relay);
    }
  }
});
