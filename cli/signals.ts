// The first signal asks a job to stop, so that it can say what it covered. A later one ends the process.

export const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** `timeout` and `npx` pass on a signal that the whole group has had too, so one that follows this soon is the same. */
const ECHO_MILLISECONDS = 1000;

export class Interruption {
  /** When it came, in seconds of the process's uptime. */
  since: number | undefined;
  private readonly controller = new AbortController();
  readonly signal: AbortSignal = this.controller.signal;
  private echo: NodeJS.Timeout | undefined;

  private readonly onSignal = (): void => {
    this.interrupt();
    this.echo ??= setTimeout(() => this.stopListening(), ECHO_MILLISECONDS).unref();
  };

  constructor() {
    this.listen();
  }

  interrupt(): void {
    this.since ??= process.uptime();
    this.controller.abort();
  }

  listen(): void {
    for (const signal of SIGNALS)
      if (!process.listeners(signal).includes(this.onSignal)) process.on(signal, this.onSignal);
  }

  stopListening(): void {
    for (const signal of SIGNALS) process.off(signal, this.onSignal);
  }

  /** The job is over. After a signal, its echo must not cut the report short. */
  close(): void {
    if (this.signal.aborted) this.onSignal();
    else this.stopListening();
  }
}
