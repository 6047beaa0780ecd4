import { variantsOf } from '../checker/model/model.js';
import { catalogue } from '../models/index.js';
import { loadSource } from '../catalogue/sources.js';
import { paint, print, printJson } from './terminal.js';

export async function listCommand({ json }: { json?: boolean }): Promise<number> {
  const models = await Promise.all(
    [...catalogue().keys()].map(async (id) => {
      const model = await loadSource(id);
      const variants = Object.entries(variantsOf(model)).map(([name, { kind, violates, description }]) => ({
        name,
        kind,
        expect: violates === undefined ? 'holds' : 'violated',
        violates,
        description,
      }));
      return { id, description: model.description, variants };
    }),
  );
  if (json) {
    printJson({ schema: 1, models });
    return 0;
  }
  const chalk = paint();
  const width = Math.max(...models.flatMap(({ variants }) => variants.map(({ name }) => name.length)));
  for (const { id, description, variants } of models) {
    print(`${chalk.bold(id)}  ${description ?? ''}`);
    for (const { name, kind, violates } of variants) {
      print(
        `  ${name.padEnd(width)}  ${chalk.dim(kind.padEnd(18))}  ${violates ? chalk.red(`breaks ${violates}`) : chalk.green('holds')}`,
      );
    }
  }
  return 0;
}
