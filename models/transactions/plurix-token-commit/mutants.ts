import type { MemberNode, Packet } from '../base/plurix/types.js';
import { TokenCommit } from './rules.js';

export class NoConflictAbort extends TokenCommit {
  protected override conflicts(): boolean {
    return false;
  }
}

export class TokenSkipsTimeCheck extends TokenCommit {
  protected override validate(node: MemberNode, packet: Packet, from: string): boolean {
    return packet.type === 'TOKEN_REQUEST' || packet.type === 'TOKEN_GRANT' || super.validate(node, packet, from);
  }
}

export class AcceptStalePage extends TokenCommit {
  protected override validate(node: MemberNode, packet: Packet, from: string): boolean {
    return (packet.type === 'PAGE_DATA' && packet.t < node.state.now) || super.validate(node, packet, from);
  }
}

export class ServeWorkingCopy extends TokenCommit {
  protected override valueToServe(node: MemberNode, page: string): number {
    return this.written(node)[page] ?? super.valueToServe(node, page);
  }
}

export class NoTokenResend extends TokenCommit {
  protected override isGrantee(): boolean {
    return false;
  }
}
