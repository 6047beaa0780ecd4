import { HEADING_HEIGHT } from '../diagram.js';
import { runPage } from './run-page.js';

// A browser hashes the script after it has turned line ends into "\n", and the page's policy names that hash.
const source = runPage.toString().replace(/\r\n?/g, '\n');

// A compiler that keeps functions' names, as tsx does, calls a helper of its own from inside them.
const helpers = source.includes('__name(') ? 'const __name = (named) => named;\n' : '';

/** The page's script. It holds nothing of the trace, and the page reads well without it. */
export const CLIENT_SCRIPT = `\n'use strict';\n${helpers}(${source})(window, ${HEADING_HEIGHT});\n`;
