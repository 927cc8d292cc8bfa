// `monitor` and `minimal` on the chips that have a start-up of their own.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { assertInBlanking, assertRepeats, boot, CALIBRATION, count, writes } from "./bench.js";
import { ImacG3, Tda8376 } from "./chips.js";

describe("iMac G3", () => {
  const PICTURE =
    "01 91,02 92,03 93,04 81,05 82,06 83,07 B2,08 E2,09 42,0A 94,0B 9B,0C CB,0D 22,0E C1,0F C2,10 40,11 07,12 43";
  const START = `13 00,09 00,13 0B,00 00,12 C9,${PICTURE},00 F0`;
  /** `monitor` darkens the picture first, and lights it in the frame after the start. */
  const HIDDEN_START = `00 00,${START.replace(/00 F0$/, "00 00,00 F0")}`;
  const SLEEP = writes("00 00,08 80,00 00,13 00");
  const MODE = { lineHz: 60023, lines: 800, syncLines: 3, positive: true };

  function imac(flash, program = "monitor") {
    const pico = boot(program, "imac-g3", flash);
    return { pico, uart: pico.uart, bus: pico.bus, board: new ImacG3(pico.bus) };
  }

  function running(flash) {
    const set = imac(flash);
    set.pico.run(3500);
    return { ...set, startUp: set.bus.take() };
  }

  test("minimal starts it from its own calibration", () => {
    const { pico, bus } = imac(undefined, "minimal");
    pico.run(3500);
    assert.ok(bus.writes.every(({ kHz }) => kHz <= 50));
    assert.deepEqual(bus.take(), writes(START));
  });

  test("monitor starts it with nothing saved or typed, and it sleeps and wakes", () => {
    const { uart, bus, startUp } = running();
    assert.deepEqual(startUp.slice(0, 26), writes(HIDDEN_START));
    assert.match(
      uart.screen,
      /nothing has been saved yet\r\n# starting the chip\r\n# the chip answers/,
    );
    uart.type("sleep\r");
    assertRepeats(bus.take(), SLEEP);
    // From the top: it may have lost power between two of those writes, which no one can see.
    uart.type("wake\r", 3500);
    assert.deepEqual(bus.take().slice(0, 26), writes(HIDDEN_START));
  });

  test("the refresh stays in the blanking interval, and never repeats the start-up", () => {
    const { pico, bus } = running();
    pico.startSync(MODE);
    pico.run(200);
    bus.take();
    pico.uart.type("width = 0x23\r", 600);
    assertInBlanking(pico, 516);
    const sent = new Set(bus.take().map(String));
    sent.delete("13,34");
    assert.deepEqual(
      sent,
      new Set(writes(`00 F0,${PICTURE.replace("0D 22", "0D 23")}`).map(String)),
    );
  });

  test("the factory's limits hold from the start and cannot be lifted, but let it be blanked", () => {
    const { pico, uart } = imac();
    pico.run(40);
    for (const line of ["brightness = 11", "limit brightness 0 255\rbrightness = 11"]) {
      assert.match(
        uart.type(`${line}\r`, 60),
        /error: past the limit: brightness takes 0 to 10\r\n$/,
      );
    }
    assert.match(uart.type("contrast = 0\r"), /\ncontrast = 0/);
  });

  test("a saved calibration wins, and defaults goes back to the factory's", () => {
    const first = imac();
    first.pico.run(40);
    assert.match(first.uart.type("drive_r = 0x70\rsave\r"), /\nsaved/);
    const { uart, bus, startUp } = running(first.pico.mcu.flash);
    assert.deepEqual(startUp.slice(0, 26), writes(HIDDEN_START.replace("01 91", "01 70")));
    assert.match(uart.type("status\r"), /# no unsaved changes/);
    uart.type("defaults\r");
    assert.deepEqual(bus.takeChanges(), writes("01 91"));
  });

  test("a record from a machine with wider limits leaves it dark", () => {
    const first = imac();
    first.board.eeprom[0x15] = 0x20;
    first.pico.run(40);
    assert.match(first.uart.type("brightness = 20\rsave\r"), /\nsaved/);
    const { uart, startUp } = running(first.pico.mcu.flash);
    assert.match(uart.screen, /not loaded: past the limit.*# the picture is dark/s);
    assertRepeats(startUp, SLEEP);
  });

  for (const [spoil, message] of [
    [(board) => board.eeprom.fill(0xff), "is blank"],
    [(board) => Object.assign(board, { eepromAnswers: false }), "does not answer"],
    [(board) => board.eeprom.fill(0, 0x3d), "does not fit the layout"],
  ]) {
    test(`while the EEPROM ${message}, nothing is sent to the tube or saved`, () => {
      const { pico, uart, bus, board } = imac();
      spoil(board);
      pico.run(100);
      assert.match(uart.screen, new RegExp(`# the chip cannot start: the EEPROM ${message}`));
      assert.doesNotMatch(uart.screen, /Refused|Abort/);
      const screen = uart.type("contrast = 9\rdefaults\rwake\rsave\r# a remark\r", 2500);
      assert.equal(count(screen, "error: the set's factory calibration has not been read"), 4);
      assert.deepEqual(bus.take(), []);
      assert.equal(pico.mcu.flash[CALIBRATION], 0xff);
      new ImacG3(bus);
      pico.run(3600);
      assert.deepEqual(bus.take().slice(0, 26), writes(HIDDEN_START));
    });
  }

  test("sleep calls a start off, and a power cut makes the next begin from the top", () => {
    const { pico, uart, bus } = imac();
    pico.run(500);
    bus.take();
    uart.type("sleep\r", 1000);
    assertRepeats(bus.take(), SLEEP);
    uart.type("wake\r", 3500);
    assert.deepEqual(bus.take().slice(0, 26), writes(HIDDEN_START));

    bus.chip = "stuck";
    pico.run(2200);
    bus.chip = "answers";
    pico.run(3600);
    assert.deepEqual(bus.take().slice(0, 26), writes(HIDDEN_START));
  });

  /** Checks that no write so far has left the tube lit with anything but its whole picture. */
  function assertNeverWrong(list) {
    const [held, picture] = [new Map(), writes(`${PICTURE},13 0B`)];
    for (const [n, [register, byte]] of list.entries()) {
      held.set(register, byte);
      const isRight = picture.every(([register, byte]) => held.get(register) === byte);
      assert.ok(isRight || !held.get(0x00), `write ${n} left a wrong picture lit`);
    }
  }

  for (const mode of [undefined, MODE]) {
    test(`a lit picture goes dark before any restart, with${mode ? "" : " no"} sync`, () => {
      const { pico, uart, bus, board, startUp } = running();
      pico.startSync(mode);
      pico.run(200);
      bus.chip = "silent";
      assert.match(uart.type("", mode ? 15 : 60), /no answer/);
      bus.chip = "answers";
      assert.match(uart.type("", 3500), /starting the chip.*the chip answers/s);
      assert.match(uart.type("sleep\rwake\r", 3500), /starting the chip.*the chip answers/s);
      assertNeverWrong([...startUp, ...bus.take()]);
      assert.equal(board.hasPicture, true);
    });
  }

  test("sleep darkens it though the EEPROM is silent, after a fault or from the start", () => {
    const { pico, uart, bus, board } = running();
    [board.eepromAnswers, bus.chip] = [false, "silent"];
    uart.type("sleep\r", 100);
    bus.chip = "answers";
    assert.match(uart.type("", 200), /the picture is dark: asleep/);
    assert.deepEqual([board.hasPicture, board.tube, pico.power.relay], [false, "stopped", false]);

    const fresh = imac();
    fresh.board.eepromAnswers = false;
    fresh.pico.run(100);
    assert.match(fresh.uart.type("sleep\r", 200), /the picture is dark: asleep/);
    assertRepeats(fresh.bus.take(), SLEEP);
  });

  test("sleep during the start's pulse ends the pulse", () => {
    const { pico, uart, bus } = imac();
    pico.run(1800);
    assert.deepEqual(bus.take().at(-1), [0x12, 0xc9]);
    uart.type("sleep\r");
    assert.deepEqual(bus.take().slice(0, 5), [[0x12, 0x43], ...SLEEP]);
  });

  for (const [field, register, most] of [
    ["contrast", 0x00, 100],
    ["brightness", 0x11, 3],
  ]) {
    test(`a limit on ${field} that is set in mid-start is never exceeded`, () => {
      const { pico, uart, bus, board } = imac();
      pico.run(2000);
      assert.doesNotMatch(
        uart.type(`${field} = ${most}\rlimit ${field} 0 ${most}\r`, 3500),
        /error/,
      );
      const sent = bus.take().flatMap(([sub, byte]) => (sub === register ? [byte] : []));
      assert.deepEqual([Math.max(...sent), board.hasPicture], [most, true]);
    });
  }
});

describe("TDA8376", () => {
  const BLANKED = (chip) => !!(chip.registers[0x10] & 0x80);
  const MODE = { lineHz: 15734, lines: 262.5, syncLines: 3, positive: true };

  function tda(program = "monitor") {
    const pico = boot(program, "tda8376");
    return { pico, uart: pico.uart, chip: new Tda8376(pico.bus) };
  }

  for (const program of ["minimal", "monitor"]) {
    test(`${program} waits out the reset, and starts it in standby and blanked`, () => {
      const { pico, chip } = tda(program);
      pico.run(200);
      assert.equal(Object.keys(chip.registers).length, 20);
      assert.deepEqual([chip.early, chip.isInStandby, BLANKED(chip)], [0, true, true]);
    });
  }

  test("status asks for the crystals until they are chosen, and asking saves nothing", () => {
    const { pico, uart } = tda();
    pico.run(100);
    assert.match(uart.type("status\r"), /\n# set crystals first: it has no safe default/);
    assert.doesNotMatch(uart.type("crystals = two36\rstatus\r"), /first/);
    assert.equal(pico.mcu.flash[CALIBRATION], 0xff);
  });

  for (const mode of [undefined, MODE]) {
    test(`after a dip in its supply it is started afresh, with${mode ? "" : " no"} sync`, () => {
      const { pico, uart, chip } = tda();
      pico.startSync(mode);
      pico.run(100);
      assert.match(uart.type("standby = false\r"), /error: set crystals first/);
      uart.type("crystals = one44\r", 300);
      pico.bus.take();
      assert.doesNotMatch(uart.type("standby = false\rcontrast = 33\r", 200), /error|past/);
      if (mode) assertInBlanking(pico, 1080);
      const held = [...chip.registers];
      assert.deepEqual([held[0x12], chip.isInStandby], [33, false]);

      // Between two frames: a dip during a write cannot be known of until the next read.
      while (mode && pico.now - pico.edges.at(-1) < 2000) pico.run(1);
      chip.losePower();
      assert.match(uart.type("", 300), /# the chip lost power.*# the chip answers/s);
      assert.deepEqual([chip.registers, chip.early], [held, 0]);
      uart.type("sleep\r");
      assert.ok(chip.isInStandby);
    });
  }

  for (const [fault, message] of [
    [{ isVersionA: true }, "is a TDA8376A"],
    [{ resetReads: Infinity }, "still shows a power-on reset"],
  ]) {
    test(`a chip that ${message} is reported once, and sent nothing`, () => {
      const { pico, uart, chip } = tda();
      Object.assign(chip, fault);
      assert.equal(count(uart.type("", 1500), `# the chip cannot start: the chip ${message}`), 1);
      assert.deepEqual(pico.bus.take(), []);
    });
  }
});
