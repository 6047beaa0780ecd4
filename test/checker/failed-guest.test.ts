import test from 'ava';
import { defineProtocol, atEnd } from '../../checker/index.js';
import { emptyCoverage } from '../../checker/search/coverage.js';
import { Limits } from '../../checker/search/limits.js';
import { Searcher } from '../../checker/search/searcher.js';
import { resolveSetup } from '../../checker/model/setup.js';

const role = { state: 0, actions: { count: { when: ({ state }) => state < 9, run: (node) => void node.state++ } } };
const modelWith = (holds) =>
  defineProtocol({ name: 'square', build: () => ({ nodes: { A: role, B: role }, properties: { end: atEnd(holds) } }) });

test('the host trusts nothing that a failed guest has marked as finished', async (t) => {
  const limits = new Limits({});
  const host = new Searcher(
    resolveSetup(
      modelWith(() => false),
      {},
    ),
    { reduction: false, slice: 2 },
  );
  // This guest finishes the broken end, and all before it, at once. Only its report says that something is wrong.
  const guest = new Searcher(
    resolveSetup(
      modelWith(() => true),
      {},
    ),
    { reduction: false },
  );
  let finished = 0;
  let invitations = 0;
  const visit = async (invitation) => {
    finished = (await guest.visit(invitation, limits)).states;
    return { holds: false, states: finished, transitions: 0, reduced: false, coverage: emptyCoverage() };
  };
  host.crew = {
    threads: 2,
    isWorthInviting: () => true,
    invite: (invitation) => (invitations++ === 0 ? [visit(invitation)] : []),
  };
  const { outcome } = await host.search({ placement: {} }, limits);
  t.is(finished, 100);
  t.like(outcome, { status: 'violated', property: 'end' });
});
