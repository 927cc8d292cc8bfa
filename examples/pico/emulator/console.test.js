// `monitor`'s console, on ports that lose bytes and hosts that echo, come and go.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { boot, CALIBRATION, count, profileIn, registers, started } from "./bench.js";
import { FRAMING_ERROR, linuxEcho } from "./serial.js";

const UART_INTERRUPT = 1 << 20;
const GREETING = /^# crt-preamp monitor for the m61311; type help\r\n# at start-up: /;

function onUsb(options) {
  const pico = boot("monitor", "m61311");
  const usb = pico.plugInUsb(options);
  pico.run(200);
  pico.bus.take();
  return { pico, usb };
}

test("a dump pasted at full speed restores everything, and another chip's nothing", () => {
  const source = started("an5394");
  source.uart.type("color = 1\rinput = dvd\rblanked = r b\rauto_cutoff_current = large\r");
  const dump = profileIn(source.uart.type("dump\r", 200));

  const pico = started("an5394");
  const answers = pico.uart.type(dump + dump, 600);
  assert.doesNotMatch(answers, /error/);
  assert.equal(count(answers, "\n"), 4 * count(dump, "\n"));
  assert.equal(profileIn(pico.uart.type("dump\r", 200)), dump);
  const held = registers(pico.bus.take(), "an5394");
  assert.deepEqual([held[0x00], held[0x14], held[0x18], held[0x19]], [0x01, 0x10, 0xa1, 0x01]);

  const other = started("m61311");
  assert.match(other.uart.type(dump, 800), /error: another chip's profile/);
  assert.deepEqual(other.bus.takeChanges(), []);
});

describe("lost input", () => {
  test("a framing error refuses its own line, and the save in that paste", () => {
    const pico = started("an5394");
    const dump = profileIn(pico.uart.type("dump\r", 200));
    const bytes = [...Buffer.from(`${dump}save\r`)];
    bytes[dump.indexOf("b_in_dc = 64") + 11] |= FRAMING_ERROR;
    pico.uart.send(bytes);
    const screen = pico.uart.type("", 400);
    assert.match(screen, /\nb_in_dc = 6\?\r\nerror: garbled line/);
    assert.match(screen, /\nsave\r\nerror: not saved/);
    assert.equal(count(screen, "error"), 2);
    assert.deepEqual(pico.bus.takeChanges(), []);
    pico.run(500);
    assert.match(pico.uart.type("load\rsave\r"), /nothing has been saved yet.*\nsaved/s);
  });

  test("input that arrives during an erase is kept", () => {
    const pico = started("m61311");
    pico.mcu.flash.fill(0x55, CALIBRATION, CALIBRATION + 8192);
    pico.uart.type("save\r", 20);
    assert.ok(pico.rom.flashBusy);
    const screen = pico.uart.type("contrast += 1\r".repeat(100), 600);
    assert.match(screen, /saved\r\n/);
    assert.match(screen, /contrast = 101\r\n$/);
  });

  test("what overruns the UART is refused, not misread", () => {
    const pico = started("m61311");
    // As a flash erase would in `listen`, which shares the UART's code.
    const { core } = pico.mcu;
    core.enabledInterrupts &= ~UART_INTERRUPT;
    pico.after(45_000, () => {
      core.enabledInterrupts |= UART_INTERRUPT;
      core.interruptsUpdated = true;
    });
    const screen = pico.uart.type(`${"contrast = 123\r".repeat(100)}save\r`, 500);
    assert.match(screen, /error: garbled line.*error: not saved/s);
    assert.deepEqual(pico.bus.takeChanges(), [[0x00, 123]]);
  });

  test("a paste too long for the queue is refused where it was cut", () => {
    const pico = started("m61311");
    // The answers to the first lines keep the rest waiting until it has all been sent.
    pico.uart.type(`${"?\r".repeat(16)}${"contrast = 123\r".repeat(600)}`);
    while (pico.uart.type("")) assert.ok(pico.now < 10e6, "the answers never end");
    assert.match(pico.uart.type("\r"), /error: garbled line/);
    assert.deepEqual(pico.bus.takeChanges(), [[0x00, 123]]);
  });

  test("a line that was under way as the Pico started is refused", () => {
    const pico = boot("monitor", "m61311");
    // The spaces outlast the Pico's start-up.
    assert.match(pico.uart.type(`#${" ".repeat(250)}contrast = 99\r`), /error: garbled line/);
    assert.equal(registers(pico.bus.take(), "m61311")[0], 1);
  });

  test("an unwired UART types nothing", () => {
    const pico = started("m61311");
    pico.uart.unplug();
    assert.equal(pico.uart.type(""), "");
  });
});

describe("a host that echoes", () => {
  const raw = (text) => text.replaceAll("\r", "^M").replaceAll("\n", "^J");
  for (const [how, echo, micros] of [
    ["exactly", (text) => text, 100],
    ["as Linux does", linuxEcho, 100],
    ["late and spelled out", raw, 150_000],
  ]) {
    for (const port of ["uart", "usb"]) {
      test(`${how}, on ${port}, has each command carried out once`, () => {
        const pico = boot("monitor", "m61311");
        const terminal = port === "usb" ? pico.plugInUsb() : pico.uart;
        Object.assign(terminal, { echo, echoMicros: micros });
        pico.run(400);
        assert.equal(terminal.type("save\n", 300), "save\r\nsaved\r\n");
        for (const value of [2, 3]) {
          assert.equal(
            terminal.type("contrast += 1\n", 300),
            `contrast += 1\r\ncontrast = ${value}\r\n`,
          );
        }
        const dump = profileIn(terminal.type("dump\n", 300));
        assert.equal(
          terminal.type(dump, 400).replace(/# a line was ignored.*\r\n/, ""),
          dump.replace(/.*\r\n/g, "$&$&"),
        );
        assert.equal(terminal.type("", 300), "");
      });
    }
  }

  test("only until the terminal has set the port up spoils nothing", () => {
    const { pico, usb } = onUsb({ open: false });
    usb.echo = (text) => {
      usb.echo = undefined;
      return text.slice(0, 20);
    };
    usb.open();
    pico.run(200);
    assert.match(usb.type("contrast += 1\r".repeat(3)), /^contrast \+= 1\r\n.*contrast = 4\r\n$/s);
  });
});

describe("USB", () => {
  test("serves the same console", () => {
    const { pico, usb } = onUsb();
    assert.match(usb.screen, GREETING);
    for (const times of [1, 1, 3]) {
      assert.equal(
        usb.type("contrast = 200\r".repeat(times)),
        "contrast = 200\r\n".repeat(2 * times),
      );
    }
    assert.deepEqual(pico.bus.takeChanges(), [[0x00, 200]]);
    assert.equal(usb.type("dump\r"), pico.uart.type("dump\r"));
  });

  test("greets each terminal that opens it, and forgets the last one's half a line", () => {
    const { pico, usb } = onUsb({ open: false });
    for (let n = 0; n < 3; n++) {
      usb.open();
      assert.match(usb.type(""), GREETING);
      assert.match(usb.screen, /# the chip answers/);
      assert.equal(usb.type("\rcontrast = 2"), "\r\ncontrast = 2");
      usb.close();
      pico.run(100);
    }
    assert.deepEqual(pico.bus.takeChanges(), []);
  });

  test("carries out all that was sent before the port was closed", () => {
    const { pico, usb } = onUsb({ open: false });
    usb.open();
    usb.type("dump\ncontrast = 7\nsave\n", 3);
    usb.close();
    pico.run(200);
    assert.deepEqual(pico.bus.takeChanges(), [[0x00, 7]]);
    assert.match(pico.uart.type("status\r"), /# no unsaved changes/);
  });

  test("serves a program that leaves DTR low", () => {
    const { usb } = onUsb({ open: false });
    usb.open(false);
    assert.match(usb.type("contrast\r"), /\ncontrast = 1\r\n/);
  });

  test("input that never lets up leaves time for the other port, and so for the watchdog", () => {
    const { pico, usb } = onUsb();
    usb.type("save\r".repeat(2000), 20);
    assert.match(pico.uart.type("contrast\r", 200), /\ncontrast = 1/);
    assert.ok(usb.unsent.length > 0);
  });

  test("a host that goes away in mid-answer holds nothing up, and the next is greeted", () => {
    const { pico, usb } = onUsb();
    usb.reading = false;
    usb.type("help\r", 20);
    assert.match(pico.uart.type("contrast = 5\r"), /\ncontrast = 5/);
    usb.replug(100);
    pico.run(100);
    usb.open();
    assert.match(usb.type(""), GREETING);
    assert.match(usb.type("contrast\r"), /\ncontrast = 5/);
  });
});

test("status says how the chip and the sync are, and whether all is saved", () => {
  const { uart } = started("m61311");
  assert.equal(
    uart.type("Status # now\r"),
    "Status # now\r\n# the chip answers; no V-sync, so writing at any time\r\n# V-sync: none\r\n# no unsaved changes\r\n# bus retries: 0\r\n",
  );
  for (const change of [
    "contrast = 2",
    "limit contrast 0 9",
    "blanking_us = 700",
    "clock_khz = 90",
  ]) {
    assert.match(uart.type(`${change}\rstatus\r`), /# unsaved changes/);
    assert.match(uart.type("save\rstatus\r"), /# no unsaved changes/);
  }
  assert.match(
    uart.type("help\r", 200),
    /\ndump .*\noverwrite .*\nstatus .*\nsleep, wake .*\nblanking_us .*\nclock_khz/s,
  );
});

test("state shows what is in force beside what a restart would load", () => {
  const { uart, mcu } = started("m61311");
  const state = (uart) => uart.type("state\r", 200).match(/^(record|\S+\.(dac1|clock_khz)) .*/gm);
  assert.equal(state(uart)[0], 'record = "none"');
  uart.type("dac1 = 7\rlimit dac1 0 9\rsave\r", 300);
  uart.type("dac1 = 8\rlimit dac1 5 9\rclock_khz = 50\r");
  assert.deepEqual(state(uart), [
    'record = "good"',
    "now.dac1 = 8",
    "now.limit.dac1 = [5, 9]",
    "saved.dac1 = 7",
    "saved.limit.dac1 = [0, 9]",
    "now.clock_khz = 50",
    "saved.clock_khz = 400",
  ]);
  assert.deepEqual(state(started("m52743b", mcu.flash).uart), [
    'record = "refused"',
    "now.dac1 = 128",
    "now.clock_khz = 100",
    "saved.clock_khz = 100",
  ]);
});

test("state is whole on the largest chip, with a limit on every number", () => {
  const { uart } = started("an5394");
  const numbers = [...uart.type("dump\r", 200).matchAll(/^(\w+) = (\d+)/gm)];
  uart.type(numbers.map(([, name, value]) => `limit ${name} ${value} ${value}\r`).join(""), 300);
  uart.type("save\r", 300);
  const state = uart.type("state\r", 600);
  assert.equal(count(state, "\nsaved.limit."), 31);
  assert.match(state, /\nsaved.clock_khz = 100\r\n$/);
});

test("darkness lists the fields that keep the picture dark, and describe says what each is", () => {
  const { uart } = started("m61311");
  assert.match(
    uart.type("darkness\r"),
    /^darkness\r\ncontrast = 1\r\n(sub_contrast_. = 1\r\n){3}$/,
  );
  uart.type("contrast = 99\rsub_contrast_g = 99\r");
  assert.equal(uart.type("darkness\r"), "darkness\r\n# no field keeps the picture dark\r\n");
  assert.match(uart.type("describe\r", 300), /^describe\r\ncontrast.text = "Gain of all three/);
});

test("help ends the refusal of another chip's profile", () => {
  const { uart } = started("m61311");
  assert.match(uart.type('chip = "an5394"\rhelp\rcontrast = 3\r', 200), /(\ncontrast = 3\r){2}\n$/);
});

test("the watchdog restarts firmware that has hung, and the greeting says so", () => {
  const hung = started("m61311");
  hung.run(9000);
  assert.doesNotMatch(hung.uart.screen, /watchdog/);
  hung.mcu.core.enabledInterrupts = 0;
  assert.throws(() => hung.run(8100), /the watchdog fired/);

  const pico = boot("monitor", "m61311");
  const { reason, scratchData } = hung.watchdog;
  Object.assign(pico.watchdog, { reason, scratchData });
  assert.match(pico.uart.type(""), /# the firmware hung, and the watchdog restarted it/);
});

test("the watchdog outlasts a save that erases every sector, at the flash's slowest", () => {
  const pico = started("m61311");
  Object.assign(pico.rom, { eraseNanos: 400e6, programNanos: 3e6 });
  pico.mcu.flash.fill(0x55, (2048 - 64) * 1024, 2048 * 1024);
  // The save begins just before the watchdog would have been fed.
  pico.uart.type("blanking_us = 600\rclock_khz = 50\r", 900);
  assert.match(pico.uart.type("save\r", 7000), /\nsaved/);
});

test("a debug probe that is unplugged does not stop the firmware", () => {
  const pico = started("m61311");
  // A probe sets the log's channel to block when it is full, and here has left it full.
  const channel = Buffer.from(pico.mcu.sram).indexOf("SEGGER RTT") + 24;
  const [write, read, flags] = [channel + 12, channel + 16, channel + 20];
  pico.mcu.sramView.setUint32(read, pico.mcu.sramView.getUint32(write, true) + 1, true);
  pico.mcu.sramView.setUint32(flags, 2, true);
  pico.bus.chip = "silent";
  assert.match(pico.uart.type("contrast = 9\r"), /# no answer from the chip/);
});
