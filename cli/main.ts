#!/usr/bin/env node
// Declares the commands. Each is loaded only when it runs, which keeps the start quick.

import { Console } from 'node:console';
import { createRequire } from 'node:module';
import { Command, CommanderError, Option } from 'commander';
import { printable } from '../support/printable.js';
import { runToExit } from './process-end.js';
import { addSetupFlags, positiveNumber, repeatable, wholeNumber } from './setup-flags.js';
import { EXIT, print, printJson } from './terminal.js';

const { version, description } = createRequire(import.meta.url)('crashpoint/package.json') as Record<string, string>;

const program = new Command('crashpoint')
  .description(description)
  .version(version)
  .exitOverride()
  .configureOutput({
    outputError: (text) => print(text.trimEnd().split('\n').map(printable).join('\n'), process.stderr),
  });

let exitCode = 0;

function finish(code: number): void {
  exitCode = code;
}

function resumeOption(): Option {
  const description = 'save finished scenarios in a folder, and skip those that are there';
  return new Option('--resume [folder]', description).preset('.crashpoint');
}

program
  .command('list')
  .description('list the catalogue, or describe one model')
  .argument('[model]', 'a catalogue id, or the path of a .ts, .js or .mjs file')
  .option('--json', 'print the list as JSON')
  .action(async (model, flags) => finish(await (await import('./list-command.js')).listCommand(model, flags)));

addSetupFlags(program.command('check').description('explore every run of a model within its bounds'))
  .option('--no-reduction', 'explore every interleaving')
  .option('--fingerprints', 'store a 64-bit hash in place of each state, and print the odds of a miss')
  .option('--workers <n>', 'the threads to use (default: all cores)', wholeNumber(1))
  .option('--max-states <n>', 'stop, as incomplete, beyond so many states', wholeNumber(1))
  .option('--max-seconds <n>', 'stop, as incomplete, after so long', positiveNumber)
  .option('--max-memory <mb>', "stop, as incomplete, at so much memory (default: half the machine's)", wholeNumber(1))
  .addOption(resumeOption())
  .option('--queue <url>', 'share the scenarios with workers, through Redis at redis://…')
  .action(async (model, flags) => finish(await (await import('./check-command.js')).checkCommand(model, flags)));

addSetupFlags(program.command('sample').description('try random runs of a model, and shrink one that goes wrong'))
  .option('--seed <n>', 'repeat an earlier search (default: a random seed)', wholeNumber(0))
  .option('--runs <n>', 'how many runs to try', wholeNumber(1))
  .option('--max-steps <n>', 'cut a run off after so many steps', wholeNumber(1))
  .option('--max-seconds <n>', 'stop after so long', positiveNumber)
  .option('--max-memory <mb>', "stop at so much memory (default: half the machine's)", wholeNumber(1))
  .option('--workers <n>', 'the threads to use (default: all cores)', wholeNumber(1))
  .action(async (model, flags) => finish(await (await import('./sample-command.js')).sampleCommand(model, flags)));

program
  .command('replay')
  .description('run a saved trace against its model, as that model is now')
  .argument('<trace>', 'a file that --trace saved')
  .option('--model <model>', 'the model, if it is not where the trace says')
  .option('--json', 'print the result as JSON')
  .action(async (trace, flags) => finish(await (await import('./replay-command.js')).replayCommand(trace, flags)));

program
  .command('report')
  .description('render a saved trace')
  .argument('<trace>', 'a file that --trace saved')
  .option('--format <format>', 'text, html, markdown, itf or shiviz', 'text')
  .option('--out <file>', 'write to a file, not to standard output')
  .action(async (trace, flags) => finish((await import('./report-command.js')).reportCommand(trace, flags)));

program
  .command('history')
  .description('judge histories recorded from a real system')
  .argument('<files...>', "histories in Jepsen's EDN, JSON or JSON Lines")
  .option('--consistency <name>', 'the level to judge them by (default: the strongest)')
  .option('--datatype <name>', 'what the operations act on (default: register)')
  .option('--initial <value>', 'what each key holds at first (default: nil)')
  .option('--json', 'print a line of JSON for each file')
  .action(async (files, flags) => finish((await import('./history-command.js')).historyCommand(files, flags)));

program
  .command('gate')
  .description('run many checks against their expected verdicts')
  .argument('[config]', 'a gate config (default: crashpoint.gate.json, or else the catalogue)')
  .option('--only <id>', 'run only this check or model; may be repeated', repeatable)
  .option('--shard <i/n>', 'run only the i-th of n parts')
  .option('--junit <file>', 'write JUnit XML')
  .option('--reports <folder>', 'where to write a report for each failure (default: crashpoint-reports)')
  .option('--workers <n>', 'the checks to run at once (default: all cores)', wholeNumber(1))
  .addOption(resumeOption())
  .option('--json', 'print the results as JSON')
  .action(async (config, flags) => finish(await (await import('./gate/command.js')).gateCommand(config, flags)));

program
  .command('init')
  .description('write a starter model and a gate config into this folder')
  .action(async () => finish((await import('./init-command.js')).initCommand()));

program
  .command('worker')
  .description('search scenarios from a queue, with the models of this checkout')
  .addOption(new Option('--queue <url>', 'Redis, as redis://…').env('CRASHPOINT_QUEUE').makeOptionMandatory())
  .option('--max-memory <mb>', "give a scenario back at so much memory (default: half the machine's)", wholeNumber(1))
  .action(async (flags) => finish(await (await import('./worker-command.js')).workerCommand(flags)));

// What a model logs must not mix with our results.
globalThis.console = new Console(process.stderr);

await runToExit(async () => {
  try {
    await program.parseAsync();
    return exitCode;
  } catch (thrown) {
    if (!(thrown instanceof CommanderError)) throw thrown;
    if (thrown.exitCode === 0) return 0;
    if (process.argv.includes('--json'))
      printJson({ schema: 1, error: { message: thrown.message.replace(/^error: /, '') } });
    return EXIT.badInput;
  }
});
