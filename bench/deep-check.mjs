// node deep-check.mjs PACKAGE MODEL OPTIONS: checks a model through the library, and prints the result.

import { pathToFileURL } from 'node:url';

const [root, file, options] = process.argv.slice(2);
const { check } = await import(pathToFileURL(`${root}/dist/checker/index.js`).href);
const { default: model } = await import(pathToFileURL(file).href);
const { verdict, states, visited, transitions } = await check(model, JSON.parse(options));
console.log(JSON.stringify({ verdict, states, visited, transitions }));
