import type { Byte } from '../base/channel.js';
import { MigratoryClient } from './client.js';
import { MigratoryServer } from './server.js';

export class AcceptAcksWhileMigrating extends MigratoryClient {
  protected override heedsAcks(): boolean {
    return true;
  }
}

export class NoFixup extends MigratoryClient {
  protected override fixup(): number {
    return 0;
  }
}

export class ImplicitAckWithoutLsr extends MigratoryServer {
  protected override implicitAck(_lsrS: number, lswC: number): number {
    return lswC;
  }
}

export class LsrWithoutUna extends MigratoryServer {
  protected override clientLsr(nextC: number): number {
    return nextC;
  }
}

export class NoReceiveLog extends MigratoryServer {
  protected override receiveLog(): Byte[] {
    return [];
  }
}
