// The page, opened from disk, with its serial port wired to the USB of an emulated Pico.
// Time passes only in `#step`, for the Pico and the page alike, so a slow machine changes nothing.

import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { boot, registers } from "../../emulator/bench.js";
import { ImacG3, Tda8376 } from "../../emulator/chips.js";
import { launch, strictContext, urlOf } from "./browser.mjs";

const BOARDS = { "imac-g3": ImacG3, tda8376: Tda8376 };
const browser = await launch();

export class Bench {
  /** Every line that the page has sent, but for comments. */
  sent = [];
  busy = false;
  picks = true;
  /** Stands between the Pico and the page. */
  tamper = (text) => text;

  /** `prepare` gets the bench before the Pico first runs. */
  static async open(t, chip, { flash, prepare, viewport } = {}) {
    const bench = new Bench();
    bench.boot(chip, flash, prepare);
    const context = await strictContext(t, browser, { viewport });
    await context.exposeFunction("wire", (call, data) => bench.#wire(call, data));
    await context.addInitScript({ path: fileURLToPath(urlOf("tests/fake-serial.js")) });
    await context.clock.pauseAt(3600_000);
    bench.page = await context.newPage();
    await bench.page.goto(urlOf("index.html"));
    return bench;
  }

  static async connected(t, chip, options) {
    const bench = await Bench.open(t, chip, options);
    await bench.connect();
    return bench;
  }

  boot(chip, flash, prepare) {
    this.chip = chip;
    this.pico = boot("monitor", chip, flash);
    this.board = BOARDS[chip] && new BOARDS[chip](this.pico.bus);
    this.usb = this.pico.plugInUsb({ open: false });
    prepare?.(this);
    this.pico.run(200);
  }

  #wire(call, data) {
    if (call === "pick") return this.picks;
    if (call === "open" && !this.busy) this.usb.open();
    if (call === "close") this.usb.close();
    if (call === "write") {
      this.usb.send(data);
      this.sent.push(
        ...String.fromCharCode(...data)
          .split("\r")
          .filter((line) => /^[^#]/.test(line)),
      );
    }
    return this.usb.reading;
  }

  /** Lets up to `millis` pass: less if the Pico says something. Says whether it did. */
  async #step(millis) {
    let passed = 0;
    // To the end of the page's mark, which ends each answer.
    while (passed < millis && !/# \d+\r\n$/.test(this.usb.screen)) {
      this.pico.run(2);
      passed += 2;
    }
    const text = this.tamper(this.usb.screen);
    this.usb.screen = "";
    await this.page.evaluate((text) => window.fromDevice(text), text);
    await this.page.clock.runFor(passed);
    return text !== "";
  }

  /** Runs until the talk has stopped, and the chip has had time to be written. */
  async settle() {
    for (let quiet = 0; quiet < 2; ) quiet = (await this.#step(40)) ? 0 : quiet + 1;
  }

  /** Runs until `locator` shows. */
  async until(locator) {
    const end = this.pico.now + 10e6;
    while (!(await locator.isVisible())) {
      if (this.pico.now > end) throw new Error(`no ${locator} in:\n${await this.text("body")}`);
      await this.#step(100);
    }
    await this.settle();
  }

  async connect() {
    await this.button("Connect").click();
    await this.until(this.page.locator("#controls:enabled section").first());
    this.sent = [];
    this.pico.bus.take();
  }

  /** Pulls the cable. The Pico starts again with its flash, as `chip`'s firmware. */
  async unplug(chip, flash = this.pico.mcu.flash) {
    await this.page.evaluate(() => window.failPort("NetworkError"));
    this.boot(chip, flash);
    await this.until(this.button("Connect"));
  }

  /** Types lines at the other console, and gives the answers. None may be refused. */
  atConsole(...lines) {
    const screen = this.pico.uart.type(`${lines.join("\r")}\r`, lines.includes("save") ? 300 : 30);
    if (screen.includes("error")) throw new Error(screen);
    return screen;
  }

  /** Each amber control's label, with its note. */
  marks() {
    return this.page
      .locator(".unsaved")
      .evaluateAll((nodes) =>
        nodes.map((node) =>
          ["label", ".was"].map((s) => node.querySelector(s).textContent).join(" "),
        ),
      );
  }

  button(name) {
    return this.page.getByRole("button", { name, exact: true });
  }

  async press(name) {
    await this.button(name).click();
    await this.settle();
  }

  /** Presses a button of the dialog, once that shows. Gives what the dialog said. */
  async answer(name) {
    const dialog = this.page.locator("dialog");
    await this.until(dialog);
    const said = await dialog.locator("h1, li").allInnerTexts();
    await dialog.evaluate((node) => {
      window.answered = new Promise((resolve) => node.addEventListener("close", resolve));
    });
    await dialog.getByRole("button", { name }).click();
    await this.page.evaluate(() => window.answered.then(() => {}));
    await this.settle();
    return said;
  }

  input(name) {
    return this.page.locator(`[id="field-${name}"]`);
  }

  box(name) {
    return this.page.getByLabel(`${name} value`, { exact: true });
  }

  control(name) {
    return this.page.locator(".control", { has: this.input(name) });
  }

  async type(name, value) {
    await this.box(name).fill(String(value));
    await this.box(name).press("Enter");
    await this.settle();
  }

  text(selector) {
    return this.page.locator(selector).innerText();
  }

  async upload(content, name = "set.toml") {
    await this.page.locator("#notice").evaluate((node) => node.replaceChildren());
    const chooser = this.page.waitForEvent("filechooser");
    await this.button("Upload").click();
    await (await chooser).setFiles({ name, mimeType: "text/plain", buffer: Buffer.from(content) });
    await this.until(this.page.locator("dialog[open], #notice:not(:empty)"));
  }

  async download() {
    const download = this.page.waitForEvent("download");
    await this.press("Download");
    return readFileSync(await (await download).path(), "utf8");
  }

  /** The lines sent since last asked that could change something. */
  changes() {
    return this.sent
      .splice(0)
      .filter((line) => !/^(fields|picture|describe|darkness|state|status|chip\b.*)$/.test(line));
  }

  /** What the writes since last asked left in the chip, by sub-address. */
  written() {
    return registers(this.pico.bus.take(), this.chip);
  }
}
