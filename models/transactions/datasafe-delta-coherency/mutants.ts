import { byKey, overriding } from '../../../checker/kit/index.js';
import { ClientRules } from '../base/datasafe/client.js';
import { MasterRules } from '../base/datasafe/master.js';
import { xor } from '../base/datasafe/pages.js';

export const NoInvalidation = overriding(ClientRules, { invalidate() {} });
export const OverwritesPage = overriding(MasterRules, {
  apply: (node, page, contents) => (node.state.copies[page] = contents),
});

export const NoWorkspacePatch = overriding(ClientRules, {
  refresh({ state }, page, contents) {
    state.reference[page] = contents;
    state.invalid.delete(page);
  },
});

export const AbortKeepsWrites = overriding(ClientRules, (base) => ({
  abort(node, thread) {
    Object.assign(node.state.reference, thread.workspace);
    base.abort(node, thread);
  },
}));

export const ShipsWholePage = overriding(ClientRules, (base) => ({
  distribute(node, deltas, time) {
    const pages = byKey(Object.keys(deltas), (page) => xor(node.state.reference[page], deltas[page]));
    base.distribute(node, pages, time);
  },
}));

export const MasterDoesNotWait = overriding(MasterRules, (base) => ({
  accepts: (node, message) => message.type === 'FETCH' || base.accepts(node, message),
}));

export const ApplyInArrivalOrder = overriding(MasterRules, (base) => ({
  accepts: (node, message) => message.type === 'UPDATE' || base.accepts(node, message),
}));
