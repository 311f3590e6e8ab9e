// The WebSocket to the daemon, opened again whenever it closes or falls silent.
import { decode, encode } from './osc.js';

/** @import { Message } from './osc.js' */
/**
 * @typedef {object} Listener
 * @property {() => void} opened
 * @property {() => void} closed
 * @property {() => void} tick  while open; must send something that the daemon answers
 * @property {(message: Message) => void} received
 * @property {() => void} reshaped  addresses came, went or changed their nature
 */

const TICK_MS = 500;
// Counted in ticks, so that a tablet waking from sleep does not take its nap for silence.
const SILENT_TICKS = 10;

export class Link {
  /** @type {WebSocket | undefined} */
  #socket;
  #silence = 0;
  #listener;

  /** @param {Listener} listener */
  constructor(listener) {
    this.#listener = listener;
    this.#connect();
    setInterval(() => this.#tick(), TICK_MS);
  }

  /** Nothing is kept for later: a stale change must not sound when the link returns.
   * @param {Message[]} messages */
  send(messages) {
    if (this.#socket?.readyState === WebSocket.OPEN) this.#socket.send(encode(messages));
  }

  /** Gives this connection up. The next tick makes a new one. */
  drop() {
    const socket = this.#socket;
    if (!socket) return;
    this.#socket = undefined;
    socket.onopen = socket.onclose = socket.onmessage = null;
    socket.close();
    this.#listener.closed();
  }

  #tick() {
    if (!this.#socket) this.#connect();
    else if (++this.#silence > SILENT_TICKS) this.drop();
    else if (this.#socket.readyState === WebSocket.OPEN) this.#listener.tick();
  }

  #connect() {
    const socket = new WebSocket(location.origin.replace('http', 'ws'));
    socket.binaryType = 'arraybuffer';
    socket.onopen = () => this.#listener.opened();
    socket.onclose = () => this.drop();
    socket.onmessage = ({ data }) => {
      this.#silence = 0;
      if (typeof data === 'string') this.#listener.reshaped();
      else this.#listener.received(decode(new Uint8Array(data)));
    };
    this.#socket = socket;
    this.#silence = 0;
  }
}
