// A protocol that never ends, so that its liveness needs the full graph: nodes ask for a token that goes round a ring,
// and each does rounds of other work meanwhile.

import { defineProtocol, leadsTo } from 'crashpoint';

export default defineProtocol({
  name: 'token-ring',
  params: { nodes: 5, rounds: 5 },
  build({ nodes, rounds }) {
    const ids = Array.from({ length: nodes }, (_, index) => `P${index}`);
    const role = (index) => ({
      state: { holds: index === 0, wants: false, round: 0 },
      actions: {
        work: { run: ({ state }) => void (state.round = (state.round + 1) % rounds) },
        ask: { when: ({ state }) => !state.wants, run: ({ state }) => void (state.wants = true) },
        pass: {
          when: ({ state }) => state.holds,
          run(node) {
            node.state.holds = node.state.wants = false;
            node.send(ids[(index + 1) % nodes], { type: 'TOKEN' });
          },
        },
      },
      on: { TOKEN: ({ state }) => void (state.holds = true) },
    });
    const served = (id) =>
      leadsTo(
        (world) => world.node(id).state.wants,
        (world) => world.node(id).state.holds,
      );
    return {
      nodes: Object.fromEntries(ids.map((id, index) => [id, role(index)])),
      properties: Object.fromEntries(ids.slice(0, 2).map((id) => [`${id} is served`, served(id)])),
    };
  },
});
