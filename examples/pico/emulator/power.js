// What may be wired to `monitor`'s power pins: a sense line, a relay and a button.

/** @import { GPIOPin } from "rp2040js" */
/** @import { Pico } from "./pico.js" */

const [SENSE, RELAY, BUTTON] = [7, 8, 9];
/** An RP2040's pad comes out of reset with its input and its pull-down on. rp2040js's input is off. */
const PAD_AT_RESET = 0x56;

export class PowerPins {
  /** @type {{ time: number, high: boolean }[]} Each change of the relay's pin, which starts low. */
  relayChanges = [];
  /** @type {((high: boolean) => void) | undefined} */
  onRelay;

  /** @param {Pico} pico */
  constructor(pico) {
    const { gpio } = pico.mcu;
    this.pico = pico;
    this.sense = new InputPin(gpio[SENSE]);
    this.button = new InputPin(gpio[BUTTON]);
    gpio[RELAY].addListener(() => {
      const high = gpio[RELAY].outputEnable && gpio[RELAY].outputValue;
      if (high === this.relay) return;
      this.relayChanges.push({ time: pico.now, high });
      this.onRelay?.(high);
    });
  }

  get relay() {
    return this.relayChanges.at(-1)?.high ?? false;
  }

  /** Presses the button from now on for `millis`. Its contacts bounce for 5 ms at both ends. */
  press(millis = 80) {
    for (const start of [0, 1000 * millis]) {
      for (const [n, micros] of [0, 20, 300, 700, 1500, 3000, 5000].entries()) {
        const isClosed = (n % 2 === 0) === (start === 0);
        this.pico.after(start + micros, () => this.button.drive(isClosed ? false : undefined));
      }
    }
  }
}

/** A pin that follows its pull resistor while nothing drives it. */
class InputPin {
  /** @type {boolean | undefined} */
  driven;

  /** @param {GPIOPin} pin */
  constructor(pin) {
    this.pin = pin;
    pin.padValue = PAD_AT_RESET;
    pin.setInputValue(false);
    const update = pin.checkForUpdates.bind(pin);
    pin.checkForUpdates = () => {
      update();
      this.drive(this.driven);
    };
  }

  /** @param {boolean | undefined} high `undefined` lets go of it. */
  drive(high) {
    this.driven = high;
    const level = high ?? this.pin.pullupEnabled;
    if (level !== this.pin.inputValue) this.pin.setInputValue(level);
  }
}
