export { sometimesIf as witnessesOf } from '../../checker/kit/index.js';
