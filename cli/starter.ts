// The files that `init` writes. The tutorial and the package test rely on the line that the model's comment names.

export const STARTER_MODEL = `// A server that must not forget a write once it has acknowledged it, wherever it crashes.
// Check it with: npx crashpoint check model.ts

import { assertion, defineProtocol, defineRole, sometimes } from 'crashpoint';

type Message =
  | { type: 'PUT'; value: number }
  | { type: 'OK' }
  | { type: 'GET' }
  | { type: 'VALUE'; value: number };

interface Server {
  state: { value: number }; // A crash wipes the state,
  disk: { log: number[] }; // but not what is synced to the disk.
  message: Message;
}

interface Client {
  state: { phase: 'new' | 'writing' | 'reading' | 'done' };
  message: Message;
}

const server = defineRole<Server>({
  state: { value: 0 },
  disk: { log: [] },
  on: {
    // The checker tries a crash after each write, sync and send.
    PUT(node, { value }, from) {
      node.state.value = value;
      node.buffer('log', [...node.disk.log, value]);
      node.sync(); // Delete this line to see the check fail.
      node.send(from, { type: 'OK' });
    },
    GET(node, _, from) {
      node.send(from, { type: 'VALUE', value: node.state.value });
    },
  },
  restart(node) {
    for (const value of node.disk.log) node.state.value = value;
  },
});

// The client writes 1, waits for the acknowledgement, and reads it back.
const client = defineRole<Client>({
  state: { phase: 'new' },
  actions: {
    write: {
      when: (node) => node.state.phase === 'new',
      run(node) {
        node.state.phase = 'writing';
        node.send('server', { type: 'PUT', value: 1 });
      },
    },
  },
  on: {
    OK(node) {
      node.state.phase = 'reading';
      node.send('server', { type: 'GET' });
    },
    VALUE(node, { value }) {
      node.state.phase = 'done';
      node.reach('reads-back');
      node.assert('durable', value === 1, \`The write of 1 was acknowledged, but the client read \${value}.\`);
    },
  },
  crashes: false,
});

export default defineProtocol({
  name: 'write-ahead-log',
  faults: { crashes: 1 }, // The most crashes in one run.
  build: () => ({
    nodes: { client, server },
    properties: {
      durable: assertion(), // No run may break this,
      'reads-back': sometimes(), // and some run must get this far.
    },
  }),
});
`;

export const STARTER_CONFIG = `{
  "schema": 1,
  "checks": [
    { "id": "one-crash", "model": "./model.ts", "expect": "holds" },
    { "id": "three-crashes", "model": "./model.ts", "faults": { "crashes": 3 }, "expect": "holds" }
  ]
}
`;
