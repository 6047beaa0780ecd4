export { atMost, formatVector, increment, merge, precedes, zeroVector, type Vector } from '../../checker/kit/index.js';
