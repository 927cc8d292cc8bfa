// Each way in which the link can fail gets its own message.

import assert from "node:assert/strict";
import { test } from "node:test";
import { Bench } from "./bench.mjs";

const fault = (bench, text) => bench.page.locator("#fault", { hasText: text });

test("a browser without Web Serial, which still shows the pictures", async (t) => {
  const bench = await Bench.open(t, "m61311");
  await bench.page.addInitScript(() => delete Navigator.prototype.serial);
  await bench.page.reload();
  assert.match(await bench.text("#fault"), /no Web Serial.*Chrome or Edge/);
  assert.ok(await bench.button("Connect").isDisabled());
  assert.ok(await bench.button("Grid").isEnabled());
});

test("no port picked, a busy port, a mute one and other firmware", async (t) => {
  const bench = await Bench.open(t, "m61311");
  bench.picks = false;
  await bench.press("Connect");
  assert.equal(await bench.text("#fault"), "");

  [bench.picks, bench.busy] = [true, true];
  await bench.press("Connect");
  assert.match(await bench.text("#fault"), /The port is busy/);

  [bench.busy, bench.tamper] = [false, () => ""];
  await bench.press("Connect");
  await bench.until(fault(bench, /Nothing answers on that port.*unplug it/));
  assert.equal(bench.usb.reading, false);

  // 0.1.0 lacks the first of these commands, 0.2.0 and 0.3.0 the second, and 0.4.0 the third.
  for (const command of ["fields", "state", "describe"]) {
    const error = `unknown name '${command}'`;
    const answer = new RegExp(`^${command}\r\n[^#]*`, "m");
    bench.tamper = (text) => text.replace(answer, `${command}\r\nerror: ${error}\r\n`);
    await bench.press("Connect");
    await bench.until(fault(bench, new RegExp(`needs a monitor newer than 0.4.0.*${error}`)));
    assert.equal(bench.usb.reading, false);
  }

  bench.tamper = (text) => text;
  await bench.connect();
  assert.equal(await bench.text("#fault"), "");
  await bench.press("Disconnect");
  assert.equal(bench.usb.reading, false);
});

test("a line that a terminal left half typed is not carried out", async (t) => {
  const bench = await Bench.open(t, "m61311");
  bench.usb.open();
  bench.usb.type("contrast = 25");
  await bench.connect();
  assert.equal(await bench.box("contrast").inputValue(), "1");
});

test("a silent chip, until it answers again", async (t) => {
  const bench = await Bench.connected(t, "m61311");
  bench.pico.bus.chip = "silent";
  await bench.type("contrast", 9);
  await bench.until(fault(bench, /not reaching the tube: no answer from the chip at 0x44/));
  bench.pico.bus.chip = "answers";
  await bench.until(bench.page.locator("#status.good"));
  assert.equal(await bench.text("#fault"), "");
});

test("an unplugged Pico loses no work", async (t) => {
  const bench = await Bench.connected(t, "m61311");
  await bench.type("contrast", 9);
  await bench.input("contrast").press("End");
  await bench.page.evaluate(() => window.failPort("NetworkError"));
  bench.boot("m61311");
  await bench.until(fault(bench, /The Pico was unplugged.*Download keeps/));
  assert.ok(await bench.input("contrast").isDisabled());
  assert.equal(await bench.input("contrast").inputValue(), "9");
  assert.match(await bench.download(), /^contrast = 9$/m);

  await bench.connect();
  assert.match((await bench.answer("Send")).join(), /not saved when the link was lost: contrast/);
  assert.equal(bench.written()[0x00], 9);
});

test("a busy port takes nothing from unsaved work, and connects once it is free", async (t) => {
  const bench = await Bench.connected(t, "m61311");
  await bench.type("contrast", 9);
  await bench.press("Disconnect");
  bench.busy = true;
  await bench.press("Connect");
  assert.match(await bench.text("#fault"), /The port is busy.*Close any terminal.*Download keeps/);
  assert.match(await bench.download(), /^contrast = 9$/m);

  bench.busy = false;
  await bench.connect();
  assert.deepEqual([await bench.text("#fault"), await bench.marks()], ["", ["contrast was 1"]]);
  await bench.type("contrast", 10);
  assert.equal(bench.written()[0x00], 10);
});

test("a Pico that hangs in mid-tuning is to be replugged", async (t) => {
  const bench = await Bench.connected(t, "m61311");
  await bench.type("contrast", 9);
  bench.pico.mcu.core.enabledInterrupts = 0;
  await bench.input("contrast").press("End");
  await bench.page.clock.runFor(5000);
  assert.match(
    await bench.text("#fault"),
    /^The Pico has stopped answering: unplug it, plug it in and connect again. Download keeps/,
  );
});

test("a Pico that restarts while its port stays open loses no work", async (t) => {
  const bench = await Bench.connected(t, "m61311");
  await bench.type("contrast", 9);
  bench.boot("m61311");
  bench.usb.open();
  await bench.until(fault(bench, /The Pico has restarted.*Download keeps/));
  await bench.connect();
  await bench.answer("Send");
  assert.equal(bench.written()[0x00], 9);
});

test("a port that loses bytes is given up", async (t) => {
  const bench = await Bench.connected(t, "m61311");
  await bench.page.evaluate(() => window.failPort("FramingError"));
  await bench.until(fault(bench, /lost bytes \(FramingError\)/));
  assert.equal(bench.usb.reading, false);
});

test("markup from the device or a file stays text", async (t) => {
  const markup = "<i>x</i>";
  const bench = await Bench.open(t, "s1d2506");
  bench.tamper = (text) =>
    text.replace(/s1d2506|cyan|Gain of all|the chip answers|past the limit/g, markup);
  await bench.connect();
  bench.atConsole("limit contrast 0 200");
  await bench.type("contrast", 250);
  for (const place of [
    "#chip",
    "#status",
    "#field-raster1",
    "#field-contrast-about",
    "#field-contrast-refusal",
  ]) {
    assert.ok((await bench.page.locator(place).textContent()).includes(markup), place);
  }
  await bench.upload(`chip = "${markup}"\n${markup} = 1`, markup);
  assert.equal(await bench.page.locator("i").count(), 0);
  const [title, error] = await bench.answer("Close");
  assert.ok(title.includes(markup) && error.includes(markup));
});
