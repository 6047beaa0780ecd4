// Runs each participant as a child process, with its log in a temporary folder. The model plays the coordinator.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import type { Adapter, Effect, Input } from '../../../checker/testing/index.js';

const PARTICIPANT = fileURLToPath(new URL('participant.mjs', import.meta.url));

function launch(args: string[]) {
  const child = spawn(process.execPath, [PARTICIPANT, ...args], { stdio: ['pipe', 'pipe', 'inherit'], env: {} });
  const closed = once(child, 'close');
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    /** The effects up to the end of the request, or up to the death of the process. */
    async ask(request: string, haltAfter: number | undefined) {
      child.stdin.write(`${JSON.stringify({ request, haltAfter })}\n`);
      const effects: Effect[] = [];
      for (let line = await lines.next(); !line.done && line.value !== 'null'; line = await lines.next())
        effects.push(JSON.parse(line.value));
      return effects;
    },
    async kill() {
      child.kill('SIGKILL');
      await closed;
    },
  };
}

function requestOf(input: Input) {
  if (input.kind === 'receive') return input.message.type;
  return input.kind === 'action' ? input.name : 'recover';
}

export function participants(...flags: string[]): Adapter {
  return {
    isReal: (node) => node !== 'C',
    async start() {
      const folder = await mkdtemp(join(tmpdir(), 'commit-'));
      const running = new Map<string, ReturnType<typeof launch>>();
      return {
        async perform(input) {
          const { node } = input;
          if (input.kind === 'crash') {
            await running.get(node)?.kill();
            running.delete(node);
            return [];
          }
          const participant = running.get(node) ?? launch([join(folder, `${node}.log`), ...flags]);
          running.set(node, participant);
          return participant.ask(requestOf(input), input.haltAfter);
        },
        async stop() {
          await Promise.all([...running.values()].map((participant) => participant.kill()));
          await rm(folder, { recursive: true });
        },
      };
    },
  };
}
