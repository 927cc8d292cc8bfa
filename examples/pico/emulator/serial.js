// Terminals on the UART and on USB, with a real port's faults.

import { USBCDC } from "rp2040js";

/** @import { Pico } from "./pico.js" */

const BYTE_MICROS = 1e7 / 115200;
const [FIFO, TX_FULL] = [32, 1 << 5];
/** The bytes of input that raise the interrupt, for each setting of UARTIFLS. */
const RX_LEVELS = [4, 8, 16, 24, 28];
const [RX_INTERRUPT, TX_INTERRUPT, TIMEOUT_INTERRUPT] = [1 << 4, 1 << 5, 1 << 6];
const UART0 = 0x40034;
const [UARTFR, UARTIFLS, UARTDMACR] = [0x18, 0x34, 0x48];
const [RX_PIN, FUNCTION_UART] = [1, 2];
const AVAILABLE = 1 << 10;
const OVERRUN = 1 << 11;
/** Added to a byte that is sent to the UART. */
export const FRAMING_ERROR = 1 << 8;

/** What Linux sends back by default: it reads CR as LF, and writes LF as CR LF. */
export const linuxEcho = (/** @type {string} */ text) => text.replace(/[\r\n]/g, "\r\n");

/** @param {string} text */
const bytesOf = (text) => [...text].map((character) => character.charCodeAt(0));

class Terminal {
  screen = "";
  /** @type {((text: string) => string) | undefined} What the host sends back of what it gets. */
  echo;
  echoMicros = 100;
  /** @type {string[]} A queue, as rp2040js runs alarms of one instant in reverse. */
  echoes = [];

  /** @param {Pico} pico */
  constructor(pico) {
    this.pico = pico;
  }

  /** @param {number[]} _bytes */
  send(_bytes) {}

  /** @param {string} text */
  show(text) {
    this.screen += text;
    const echo = this.echo?.(text);
    if (!echo) return;
    this.echoes.push(echo);
    this.pico.after(this.echoMicros, () => this.send(bytesOf(this.echoes.shift() ?? "")));
  }

  /** Types `text`, and returns what is printed within `millis`. @param {string} text */
  type(text, millis = 120) {
    this.screen = "";
    this.send(bytesOf(text));
    this.pico.run(millis);
    return this.screen;
  }
}

/** At 115200 baud both ways. rp2040js alone would send in no time, and hide a backlog. */
export class Uart extends Terminal {
  sentBy = 0;
  received = 0;
  overrun = false;
  timedOut = false;

  /** @param {Pico} pico */
  constructor(pico) {
    super(pico);
    const uart = /** @type {any} */ (pico.mcu.uart[0]);
    this.uart = uart;
    let [queued, idleAt, levels] = [0, 0, 0x12];
    pico.onWrite(UART0, (offset, value) => {
      if (offset === UARTIFLS) levels = value;
    });
    // Input interrupts at the level that the firmware sets, or after 32 bits of silence.
    uart.checkInterrupts = () => {
      this.timedOut &&= !uart.rxFIFO.empty;
      uart.interruptStatus &= ~(RX_INTERRUPT | TIMEOUT_INTERRUPT);
      if (uart.rxFIFO.itemCount >= RX_LEVELS[levels >> 3]) uart.interruptStatus |= RX_INTERRUPT;
      if (this.timedOut) uart.interruptStatus |= TIMEOUT_INTERRUPT;
      pico.mcu.setInterrupt(uart.irq, (uart.interruptStatus & uart.interruptMask) !== 0);
    };
    const read = uart.readUint32.bind(uart);
    uart.readUint32 = (/** @type {number} */ offset) => {
      // rp2040js lacks this register, and its all-ones would tell Embassy that DMA is on.
      if (offset === UARTDMACR) return 0;
      if (offset === UARTIFLS) return levels;
      return read(offset) | (offset === UARTFR && queued >= FIFO ? TX_FULL : 0);
    };
    uart.onByte = (/** @type {number} */ byte) => {
      queued++;
      idleAt = Math.max(idleAt, pico.now) + BYTE_MICROS;
      pico.after(idleAt - pico.now, () => {
        this.show(String.fromCharCode(byte));
        if (--queued === FIFO / 8) uart.interruptStatus |= TX_INTERRUPT;
        uart.checkInterrupts();
      });
    };
  }

  /** The bytes queue behind any that are still being sent. @param {number[]} bytes */
  send(bytes) {
    for (const byte of bytes) {
      this.sentBy = Math.max(this.sentBy, this.pico.now) + BYTE_MICROS;
      this.pico.after(this.sentBy - this.pico.now, () => this.receive(byte));
    }
  }

  /** @param {number} byte */
  receive(byte) {
    const { uart, pico } = this;
    if (pico.mcu.gpio[RX_PIN].functionSelect !== FUNCTION_UART) return;
    // A full FIFO loses the byte, and flags the next one that it has room for.
    const full = uart.rxFIFO.full;
    if (!full) uart.feedByte(byte | (this.overrun ? OVERRUN : 0));
    this.overrun = full;
    const count = ++this.received;
    pico.after(3.2 * BYTE_MICROS, () => {
      this.timedOut ||= count === this.received;
      uart.checkInterrupts();
    });
  }

  /** Leaves the input open, so that it picks up noise unless it is pulled up. */
  unplug() {
    if (!this.pico.mcu.gpio[RX_PIN].pullupEnabled) this.receive(this.received & 0x1ff);
    this.pico.after(1000, () => this.unplug());
  }
}

export class Usb extends Terminal {
  /** @type {number[]} */
  unsent = [];
  /** Whether a program has the port open, and so takes what the Pico sends. */
  reading = true;
  /** @type {(() => void) | undefined} Takes the packet that waits for a reader. */
  waiting;
  /** Counts the offers of a buffer for input, of which only the last stands. */
  offers = 0;

  /** @param {Pico} pico @param {boolean} open Whether to open the port as soon as it appears. */
  constructor(pico, open) {
    super(pico);
    const usb = /** @type {any} */ (pico.mcu.usbCtrl);
    const cdc = /** @type {any} */ (new USBCDC(usb));
    this.usb = usb;
    this.cdc = cdc;
    this.reading = open;
    cdc.cdcSetControlLineState = () => {
      cdc.initialized = true;
      if (this.reading) this.open();
    };
    cdc.onSerialData = (/** @type {Uint8Array} */ bytes) => {
      if (bytes.length > 50) throw new Error("a USB packet of over 50 bytes risks erratum E15");
      this.show(String.fromCharCode(...bytes));
    };

    const updated = usb.DPRAMUpdated.bind(usb);
    usb.DPRAMUpdated = (/** @type {number} */ offset, /** @type {number} */ value) => {
      if (this.reading || offset !== 0x80 + 8 * cdc.inEndpoint) updated(offset, value);
      else this.waiting = () => updated(offset, value);
    };
    // A packet a millisecond, empty ones too. An RP2040 keeps a buffer marked available until it
    // is filled, which Embassy relies on, while rp2040js clears the mark at once.
    usb.onEndpointRead = (/** @type {number} */ endpoint, /** @type {number} */ size) => {
      if (endpoint === 0) return;
      const [view, control, offer] = [pico.mcu.usbDPRAMView, 0x84 + 8 * endpoint, ++this.offers];
      const mark = () => view.setUint32(control, view.getUint32(control, true) ^ AVAILABLE, true);
      mark();
      pico.after(1000, () => {
        if (offer !== this.offers) return;
        mark();
        usb.finishRead(endpoint, Uint8Array.from(this.unsent.splice(0, size)));
      });
    };
  }

  /** @param {number[]} bytes */
  send(bytes) {
    this.unsent.push(...bytes);
  }

  /** @param {boolean} dtr Some programs leave it low. */
  open(dtr = true) {
    this.reading = true;
    this.setDtr(dtr);
    this.waiting?.();
    this.waiting = undefined;
  }

  close() {
    this.reading = false;
    this.setDtr(false);
  }

  /** The host goes away with no word, and one comes `millis` later. @param {number} millis */
  replug(millis) {
    this.offers++;
    this.reading = false;
    this.pico.run(millis);
    Object.assign(this.cdc, { initialized: false, descriptorsSize: null, descriptors: [] });
    this.waiting = undefined;
    this.usb.resetDevice();
    this.pico.run(20);
  }

  /** rp2040js would send this to the device, where CDC has the interface. @param {boolean} dtr */
  setDtr(dtr) {
    this.usb.sendSetupPacket(Uint8Array.of(0x21, 0x22, dtr ? 3 : 0, 0, 0, 0, 0, 0));
  }
}
