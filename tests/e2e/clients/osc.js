// Talks to the daemon with npm's osc: node osc.js udp|slip|length HOST PORT.
// Subscribes, sends a bundle, and prints every message up to its /synced as JSON.
const net = require('node:net');
const osc = require('osc');

const [transport, address, portText] = process.argv.slice(2);
const port = Number(portText);
const heard = [];

function hear(message) {
  heard.push([message.address, message.args.map((argument) => argument.value)]);
  if (message.address !== '/synced') return;
  process.stdout.write(JSON.stringify(heard), () => process.exit(0));
}

const bundle = {
  timeTag: osc.timeTag(3600),
  packets: [
    // As floats, these hold the two bytes that SLIP must escape.
    { address: '/band/1/gain', args: [{ type: 'f', value: -6 }] },
    { address: '/band/2/gain', args: [{ type: 'f', value: 6.84375 }] },
    { address: '/band/3/gain', args: [{ type: 'd', value: 1.5 }] },
    { address: '/output/mute', args: [{ type: 'T' }] },
    { address: '/subscribe', args: [] },
    { address: '/sync', args: [{ type: 'i', value: 9 }] },
  ],
};

function useLibraryPort(link) {
  link.on('ready', () => link.send(bundle));
  link.on('message', hear);
  link.open();
}

// The library encodes and decodes, but has no length prefix of its own.
function useLengthPrefix() {
  const packet = Buffer.from(osc.writePacket(bundle, { metadata: true }));
  const prefix = Buffer.alloc(4);
  prefix.writeInt32BE(packet.length);
  const socket = net.connect(port, address, () => socket.write(Buffer.concat([prefix, packet])));
  let unread = Buffer.alloc(0);
  socket.on('data', (bytes) => {
    unread = Buffer.concat([unread, bytes]);
    while (unread.length >= 4 && unread.length >= 4 + unread.readInt32BE()) {
      const end = 4 + unread.readInt32BE();
      hear(osc.readPacket(new Uint8Array(unread.subarray(4, end)), { metadata: true }));
      unread = unread.subarray(end);
    }
  });
}

if (transport === 'udp') {
  useLibraryPort(new osc.UDPPort({
    localAddress: address, localPort: 0, remoteAddress: address, remotePort: port, metadata: true,
  }));
} else if (transport === 'slip') {
  useLibraryPort(new osc.TCPSocketPort({ address, port, metadata: true }));
} else {
  useLengthPrefix();
}
