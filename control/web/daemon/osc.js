// As much of OSC 1.0 as the daemon speaks.

/** @typedef {number | string} Argument */
/** @typedef {{address: string, values: Argument[]}} Message */

const encoder = new TextEncoder();
const decoder = new TextDecoder();

/** @param {string} text */
function stringBytes(text) {
  const bytes = encoder.encode(text);
  return [...bytes, ...new Uint8Array(4 - (bytes.length % 4))];
}

/** @param {Argument} value */
function argumentBytes(value) {
  if (typeof value === 'string') return stringBytes(value);
  const view = new DataView(new ArrayBuffer(8));
  view.setFloat64(0, value);
  return [...new Uint8Array(view.buffer)];
}

/** @param {Message} message */
function messageBytes({ address, values }) {
  const tags = `,${values.map((value) => (typeof value === 'string' ? 's' : 'd')).join('')}`;
  return [...stringBytes(address), ...stringBytes(tags), ...values.flatMap(argumentBytes)];
}

/** Several messages become a bundle, and so take effect together. @param {Message[]} messages */
export function encode(messages) {
  const elements = messages.map(messageBytes);
  if (elements.length === 1) return Uint8Array.from(elements[0]);
  const immediately = [0, 0, 0, 0, 0, 0, 0, 1];
  const sized = elements.flatMap((bytes) => [
    ...[24, 16, 8, 0].map((shift) => (bytes.length >> shift) & 255),
    ...bytes,
  ]);
  return Uint8Array.from([...stringBytes('#bundle'), ...immediately, ...sized]);
}

/**
 * The daemon sends no bundles.
 * @param {Uint8Array} packet
 * @returns {Message}
 */
export function decode(packet) {
  const view = new DataView(packet.buffer, packet.byteOffset, packet.length);
  let offset = 0;
  const take = (/** @type {number} */ size) => (offset += size) - size;
  const takeString = () => {
    const length = packet.indexOf(0, offset) - offset;
    const start = take(length + 4 - (length % 4));
    return decoder.decode(packet.subarray(start, start + length));
  };
  const takeArgument = (/** @type {string} */ tag) => {
    if (tag === 's') return takeString();
    if (tag === 'i') return view.getInt32(take(4));
    if (tag === 'f') return Number(view.getFloat32(take(4)).toPrecision(7));
    return view.getFloat64(take(8));
  };

  const address = takeString();
  return { address, values: [...takeString().slice(1)].map(takeArgument) };
}
