import test from 'ava';
import { defineProtocol, atEnd } from '../../checker/index.js';
import { emptyCoverage } from '../../checker/search/coverage.js';
import { Limits } from '../../checker/search/limits.js';
import { Searcher } from '../../checker/search/searcher.js';
import { resolveSetup } from '../../checker/model/setup.js';

const role = { state: 0, actions: { count: { when: ({ state }) => state < 9, run: (node) => void node.state++ } } };
const modelWith = (holds) =>
  defineProtocol({ name: 'square', build: () => ({ nodes: { A: role, B: role }, properties: { end: atEnd(holds) } }) });

test('the first thread trusts nothing that a failed helper has marked as finished', async (t) => {
  const limits = new Limits({});
  const first = new Searcher(
    resolveSetup(
      modelWith(() => false),
      {},
    ),
    { reduction: false, slice: 2 },
  );
  // This helper finishes the broken end, and all before it, at once. Only its report says that something is wrong.
  const helper = new Searcher(
    resolveSetup(
      modelWith(() => true),
      {},
    ),
    { reduction: false },
  );
  let finished = 0;
  let invitations = 0;
  const help = async (invitation) => {
    finished = (await helper.help(invitation, limits)).states;
    return { holds: false, states: finished, transitions: 0, reduced: false, coverage: emptyCoverage() };
  };
  first.idleHelpers = {
    threads: 2,
    isWorthInviting: () => true,
    invite: (invitation) => (invitations++ === 0 ? [help(invitation)] : []),
  };
  const { outcome } = await first.search({ placement: {} }, limits);
  t.is(finished, 100);
  t.like(outcome, { status: 'violated', property: 'end' });
});
