import type { Node } from '../../../checker/index.js';
import { overriding } from '../../../checker/kit/index.js';
import { MemberRules } from '../base/plurix/member.js';
import type { Member, Packet } from '../base/plurix/types.js';

export const NoConflictAbort = overriding(MemberRules, { conflicts: () => false });
export const NoTokenResend = overriding(MemberRules, { isGrantee: () => false });

export class TokenSkipsTimeCheck extends MemberRules {
  protected override validate(node: Node<Member>, packet: Packet): boolean {
    return packet.type === 'TOKEN_REQUEST' || packet.type === 'TOKEN_GRANT' || super.validate(node, packet);
  }
}

export class AcceptStalePage extends MemberRules {
  protected override validate(node: Node<Member>, packet: Packet): boolean {
    return (packet.type === 'PAGE_DATA' && packet.t < node.state.now) || super.validate(node, packet);
  }
}

export class ServeWorkingCopy extends MemberRules {
  protected override valueToServe(node: Node<Member>, page: string): number {
    return this.written(node)[page] ?? super.valueToServe(node, page);
  }
}
