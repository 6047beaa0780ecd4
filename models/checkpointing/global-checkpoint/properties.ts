// The claims of §III.A and §IV.

import { assertion, cost, exactlyOnceOutput, invariant, recoveryLineConsistency } from '../../../checker/index.js';
import { terminates, type Faults, type Property } from '../../../checker/index.js';
import { sometimesIf } from '../../../checker/kit/index.js';
import { count } from '../base/record.js';
import type { Machine } from './kernel.js';
import type { Computer } from './types.js';

/** §IV.B: no two working nodes have complementary versions. */
const versionsAgree = invariant<Computer, Computer['state']['version']>({
  watch: ({ up, state }) => (up ? state.version : 'unknown'),
  holds(versions) {
    const [zero, one] = [0, 1].map((version) => Object.keys(versions).find((id) => versions[id] === version));
    return zero && one ? `${zero} takes version 0 to be valid, and ${one} version 1.` : true;
  },
});

/** §III.B, §III.E: nothing but a session costs control packets, and its two floods use each link once each way. */
function floodCost({ wiring }: Machine): Property {
  return cost<Computer>({
    messages: ({ type }) => type !== 'NORMAL' && type !== 'STATE' && type !== 'SAVED',
    atMost: ({ history }) => 2 * 2 * wiring.size * count(history.nodes.P1, 'checkpoint'),
  });
}

export function claims(machine: Machine, faults: Faults): Record<string, Property> {
  const { messages, sessions, closingSession } = machine.params;
  const rounds = sessions + Number(closingSession);
  const linkFaults = faults.losses + faults.corruptions > 0;
  const detects = linkFaults && rounds > 0;
  const recovers = faults.crashes > 0 || detects;
  // §VI.C: only the next session detects that a link has lost or garbled a packet.
  const mayLose = linkFaults && !closingSession ? 'in-flight' : 'none';
  return {
    'committed-lines': recoveryLineConsistency({ judge: 'committed' }),
    'recovered-run': recoveryLineConsistency({ judge: 'surviving', mayLose }),
    'versions-agree': versionsAgree,
    'slot-complete': assertion(),
    'output-correct': exactlyOnceOutput({ complete: false }),
    ...(closingSession && { 'output-complete': exactlyOnceOutput() }),
    'no-halt': assertion(),
    'one-recovery-per-fault': assertion(),
    terminates: terminates(),
    ...(machine.faults === 0 && { 'flood-cost': floodCost(machine) }),
    ...sometimesIf({
      'packet-saved': messages > 0 && sessions > 0,
      'slot-reused': rounds > 1,
      recovery: recovers,
      'commit-after-recovery': recovers && closingSession,
      'rolled-forward': rounds > 0 && faults.crashes + faults.corruptions > 0,
      'version-timeout': rounds > 0 && faults.crashes > 0 && machine.diskNode !== 'P1',
      'session-timeout': detects,
      mismatch: detects && messages > 0,
      'packet-forwarded': detects && messages > 0,
    }),
  };
}
