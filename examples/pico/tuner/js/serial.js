// A Web Serial port, as lines of text.

/** Far longer than any line of the console's. Another device may never end its line. */
const MAX_LINE = 1000;
const UNPLUGGED = "The Pico was unplugged. Plug it in and connect again.";

/** The link is down. The message is for the user. */
class LinkError extends Error {}

class SerialLines {
  /** @type {(line: string) => void} */
  onLine = () => {};
  /** @type {(error: LinkError) => void} */
  onLost = () => {};
  #port;
  #reader;
  #writer;

  /** Lets the user pick a port, and opens it. Gives nothing if they pick none. */
  static async open() {
    const port = await navigator.serial.requestPort().catch((error) => {
      if (error.name !== "NotFoundError") throw new LinkError(`No port: ${error.message}`);
    });
    if (!port) return;
    try {
      await port.open({ baudRate: 115200, bufferSize: 16384 });
    } catch {
      // The browser does not say why the port failed to open.
      throw new LinkError(
        "The port is busy, or you may not open it. Close any terminal or other tab that has it. " +
          "On Linux, you must also be in its group, usually dialout.",
      );
    }
    // The firmware greets a host that raises DTR. Not every adapter has the line.
    await port.setSignals({ dataTerminalReady: true }).catch(() => {});
    return new SerialLines(port);
  }

  /** @param {SerialPort} port An open one. */
  constructor(port) {
    if (!port.readable || !port.writable) throw new LinkError(UNPLUGGED);
    this.#port = port;
    this.#reader = port.readable.getReader();
    this.#writer = port.writable.getWriter();
    this.#read().catch((error) => this.#lose(error));
  }

  /** @param {string} text */
  write(text) {
    this.#writer.write(new TextEncoder().encode(text)).catch((error) => this.#lose(error));
  }

  /** Frees the port for other programs, whatever state it is in. */
  async close() {
    this.onLine = this.onLost = () => {};
    await Promise.allSettled([this.#reader.cancel(), this.#writer.abort()]);
    this.#reader.releaseLock();
    this.#writer.releaseLock();
    await this.#port.close().catch(() => {});
  }

  async #read() {
    const decoder = new TextDecoder();
    let rest = "";
    for (;;) {
      const { value, done } = await this.#reader.read();
      if (done) throw new DOMException("closed", "NetworkError");
      const lines = (rest + decoder.decode(value, { stream: true })).split("\n");
      rest = (lines.pop() ?? "").slice(0, MAX_LINE);
      for (const line of lines) this.onLine(line.slice(0, MAX_LINE).trim());
    }
  }

  /**
   * After an overrun or a framing error the port could go on, but an answer may have lost a digit.
   * @param {Error} error
   */
  #lose({ name }) {
    const garbled = ["BreakError", "BufferOverrunError", "FramingError", "ParityError"].includes(
      name,
    );
    this.onLost(
      new LinkError(garbled ? `The port lost bytes (${name}). Connect again.` : UNPLUGGED),
    );
  }
}
