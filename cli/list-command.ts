import { describeModel, listModels } from '../catalogue/index.js';
import { loadSource } from '../catalogue/sources.js';
import { catalogueText, modelText } from './model-text.js';
import { print, printJson } from './terminal.js';

export async function listCommand(source: string | undefined, { json }: { json?: boolean }): Promise<number> {
  if (source === undefined) {
    const models = await listModels();
    if (json) printJson({ schema: 1, models });
    else print(catalogueText(models));
  } else {
    const model = await describeModel(await loadSource(source));
    // The same shape as for the whole catalogue, so that one reader serves both.
    if (json) printJson({ schema: 1, models: [{ id: source, ...model }] });
    else print(modelText(model));
  }
  return 0;
}
