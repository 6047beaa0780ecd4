import { overriding } from '../../../checker/kit/index.js';
import { MemberRules } from '../base/plurix/member.js';

export const NoConflictAbort = overriding(MemberRules, { conflicts: () => false });
export const NoTokenResend = overriding(MemberRules, { isGrantee: () => false });

export const TokenSkipsTimeCheck = overriding(MemberRules, (base) => ({
  validate: (node, packet) =>
    packet.type === 'TOKEN_REQUEST' || packet.type === 'TOKEN_GRANT' || base.validate(node, packet),
}));

export const AcceptStalePage = overriding(MemberRules, (base) => ({
  validate: (node, packet) => (packet.type === 'PAGE_DATA' && packet.t < node.state.now) || base.validate(node, packet),
}));

export const ServeWorkingCopy = overriding(MemberRules, (base) => ({
  valueToServe: (node, page) => base.written(node)[page] ?? base.valueToServe(node, page),
}));
