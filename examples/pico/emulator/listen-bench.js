// Prints how busy `listen` is on a full bus, in emulated time. Run `.ci/pico listen` first.

import { entries, Rig } from "./listen-rig.js";

/** @type {[string, number, 100 | 400, number, number][]} Chip, address, kHz, bytes a write, writes. */
const LOADS = [
  ["m61311", 0x44, 100, 0, 2000],
  ["m61311", 0x44, 100, 2, 1000],
  ["an5394", 0x42, 100, 2, 1000],
  ["an5394", 0x42, 100, 27, 100],
  ["m61311", 0x44, 400, 0, 4096],
  ["m61311", 0x44, 400, 2, 1366],
  ["m61311", 0x44, 400, 4096, 1],
];

const rows = LOADS.map(([chip, address, kHz, length, count]) => {
  const rig = new Rig({ chip, kHz });
  const { pico, controller, usb } = rig;
  rig.target(address);
  for (let n = 0; n < count; n++) controller.write(address, Array(length).fill(0));

  const [start, slept] = [pico.now, pico.sleptMicros];
  controller.finish();
  const end = pico.now;
  const busy = 1 - (pico.sleptMicros - slept) / (end - start);
  while (entries(usb.screen).at(-1)?.text.at(-1) !== "P" || entries(usb.screen).length < count) {
    if (usb.screen.includes("lost")) throw new Error("traffic was lost");
    pico.run(1);
  }
  return {
    chip,
    kHz,
    writes: `${count} of ${length} bytes`,
    "core busy, %": Math.round(100 * busy),
    "text, kB/s": Math.round((1000 * usb.screen.length) / (end - start)),
    "all printed after, ms": Math.round((pico.now - end) / 1000),
  };
});
console.table(rows);
