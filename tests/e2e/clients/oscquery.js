// Browses the daemon at the port given with npm's `oscquery`, then with `osc` on the WebSocket
// listens to /band/2/gain and sets it through its /norm. Prints what it saw as JSON.
const { WebSocketPort } = require('osc');
const { DiscoveredService } = require('oscquery');

async function main(port) {
  const service = new DiscoveredService('127.0.0.1', port);
  await service.update();
  const methods = Object.fromEntries(service.flat().map((method) => [method.full_path, method]));

  const link = new WebSocketPort({ url: `ws://127.0.0.1:${port}/`, metadata: true });
  link.on('ready', () => {
    link.socket.send(JSON.stringify({ COMMAND: 'LISTEN', DATA: '/band/2/gain' }));
    link.send({ address: '/band/2/gain/norm', args: [{ type: 'f', value: 0.75 }] });
  });
  link.on('message', ({ address, args }) => {
    if (address !== '/band/2/gain' || args[0].value === 0) return;
    console.log(JSON.stringify({ host: service.hostInfo, methods, heard: args }));
    link.removeAllListeners('message');
    link.close();
  });
  link.open();
}

main(Number(process.argv[2]));
