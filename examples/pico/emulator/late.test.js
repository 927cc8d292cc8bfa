// `monitor` under its heaviest load: the tuner page dragging a slider and saving.

import assert from "node:assert/strict";
import { test } from "node:test";
import { assertInBlanking, boot, CALIBRATION, SETS } from "./bench.js";

for (const [name, set] of Object.entries(SETS)) {
  const { mode, Board, startMillis = 100, slider = "contrast", first = "" } = set;

  test(`${name}: no write is late or held back while the tuner drags and saves`, (t) => {
    const pico = boot("monitor", name);
    const usb = pico.plugInUsb();
    if (Board) new Board(pico.bus);
    pico.run(startMillis);
    // Sectors that hold no record, so that the first save has to erase them.
    pico.mcu.flash.fill(0x55, CALIBRATION - 8192, CALIBRATION + 8192);
    pico.startSync(mode);
    pico.uart.type(first, 300);
    pico.bus.take();

    pico.edges = [];
    let screen = "";
    for (let n = 0; n < 60; n++) {
      // The UART's interrupt is the longest, so it gets input too.
      if (n % 4 === 0) pico.uart.send([...Buffer.from(`# ${"-".repeat(120)}\r`)]);
      const more = { 0: "save\rstatus\r", 5: "dump\r" }[n % 10] ?? "";
      screen += usb.type(`${slider} = ${n}\r${more}`, 16.3);
    }
    screen += usb.type("", 100);
    assert.equal(screen.match(/\nsaved/g)?.length, 6);
    assert.doesNotMatch(screen, /error|past/);

    const blanking = (mode.blankLines * 1e6) / mode.lineHz;
    const { frames, latency, latest } = assertInBlanking(pico, blanking);
    assert.ok(
      frames >= pico.edges.length - 1,
      `${frames} of ${pico.edges.length} frames had writes`,
    );
    const [from, to, of] = [Math.ceil(latency), Math.ceil(latest), Math.floor(blanking)];
    t.diagnostic(`${name}: first transfer by ${from} µs, last done by ${to} of ${of}`);
  });
}
