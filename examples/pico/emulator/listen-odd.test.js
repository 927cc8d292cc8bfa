// The release image of `listen` on the odd waveforms that `decode` and `bridge` also read.

import assert from "node:assert/strict";
import { describe, test } from "node:test";
import { decode, Rig, texts } from "./listen-rig.js";
import { play, WAVEFORMS } from "./waveforms.js";

const START_UP = [0x10, 0xc8, 0xb6, 0xae, 0xc1, 0x48, 0x06, 0x18, 0x72, 0x80, 0x6b, 0x9a];

/** `listen`, once it has seen every register of an M61311 written. */
function calibrated(options) {
  const rig = new Rig({ kHz: 100, ...options });
  rig.chip = rig.target(0x44);
  rig.controller.write(0x44, START_UP);
  rig.finish();
  return rig;
}

/** Neither `listen` nor `decode`, given its log, has a doubt or a missing field. */
function assertNoDoubt(rig) {
  const { stdout, stderr, status } = decode(rig.finish(), "--chip", "m61311", "--profile");
  assert.equal(status, 0, stderr);
  assert.doesNotMatch(stdout, /#/);
  assert.doesNotMatch(rig.ask("dump"), /#/);
}

describe("listen reads", () => {
  for (const waveform of WAVEFORMS) {
    test(waveform.name, () => {
      const rig = calibrated();
      rig.chip.answers = false;
      play(rig.wires, waveform);
      const found = texts(rig.finish()).slice(1);
      if (waveform.noisy && waveform.name.startsWith("SDA")) {
        // A chip may take such a pulse for a start or a stop, and so does listen.
        assert.match(found[0], / \? /);
        assert.equal(found.at(-1), waveform.transfers.at(-1));
        assert.match(rig.ask("dac4"), /not seen since/);
      } else {
        assert.deepEqual(found, waveform.transfers);
        assert.doesNotMatch(rig.ask("dump"), /#/);
      }
    });
  }

  for (const short of ["high", "low"]) {
    test(`400 kHz with a short ${short}, and ringing of up to 200 ns after every edge`, () => {
      const rig = new Rig({ shape: { short } });
      const { pico, wires, controller } = rig;
      rig.target(0x50);
      let swings = [];
      // Only the Pico's pin rings, as at the far end of a long lead.
      wires.scl.onChange((high) => {
        for (const [n, at] of swings.entries()) {
          pico.after(at, () => wires.scl.pin.setInputValue(n % 2 ? high : !high));
        }
      });
      const widths = [0.03, 0.06, 0.1, 0.13, 0.17, 0.2];
      const ringings = widths.flatMap((first) => widths.map((second) => [first, first + second]));
      for (const ringing of [...ringings, [0.1, 0.2, 0.3, 0.4]]) {
        controller.call(() => {
          swings = ringing;
        });
        controller.write(0x50, [0xaa], { stop: false });
        controller.write(0x50, [0x55]);
      }
      const expected = Array(37).fill(["50w+ aa+ Sr", "50w+ 55+ P"]).flat();
      assert.deepEqual(texts(rig.finish(20)), expected);
    });
  }
});

describe("listen and decode keep a calibration", () => {
  test("after the chip's own address is NACKed, with any number of spare clocks", () => {
    const rig = calibrated();
    rig.chip.answers = false;
    for (const spare of [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 16]) {
      rig.controller.write(0x44, [], { stop: false });
      rig.controller.bits(Array(spare).fill(1));
    }
    rig.controller.stop();
    const expected = [...Array(7).fill("44w- Sr"), ...Array(3).fill("44w- ff- Sr"), "44w- ff- P"];
    assert.deepEqual(texts(rig.finish()).slice(1), expected);
    assertNoDoubt(rig);
  });

  test("after a broken read of an EEPROM, a broken address, and a bare start and stop", () => {
    const rig = calibrated();
    const { controller } = rig;
    rig.target(0x50);
    controller.read(0x50, 2, { stop: false });
    controller.bits([1, 1, 1]);
    controller.start();
    controller.bits([1, 0, 0]);
    controller.stop();
    controller.start();
    controller.stop();
    assert.deepEqual(texts(rig.finish()).slice(1), ["50r+ ff+ ff- ? Sr", "? P"]);
    assertNoDoubt(rig);
  });
});

describe("listen and decode doubt a calibration", () => {
  /** The Pico's pin alone has the wrong level for a while, `after` µs into a write that the chip takes. */
  function disturbed(line, level, after, micros) {
    const rig = calibrated();
    const { controller, pico, wires } = rig;
    const { pin } = wires[line];
    const set = pin.setInputValue.bind(pin);
    controller.call(() => {
      pico.after(after, () => {
        set(level);
        pin.setInputValue = () => {};
      });
      pico.after(after + micros, () => {
        pin.setInputValue = set;
        set(wires[line].high);
      });
    });
    controller.write(0x44, [0x00, 0x80]);
    const screen = rig.finish();
    assert.match(rig.ask("contrast"), /not seen since/);
    assert.match(decode(screen, "--chip", "m61311", "--profile").stdout, /^# in doubt/);
    return texts(screen).slice(1);
  }

  test("after a missed clock, which puts a write's stop inside a ninth clock", () => {
    assert.deepEqual(disturbed("scl", false, 196, 10), ["44w+ 00+ 80+ ? P"]);
  });

  test("after a false start and stop between two bytes of a write", () => {
    assert.deepEqual(disturbed("sda", false, 191, 1), ["44w+ 00+ Sr", "lost"]);
  });
});
