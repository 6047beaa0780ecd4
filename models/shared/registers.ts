export { accessBlocks, byKey, keyNames, nodeIds, writtenValue, type Access } from '../../checker/kit/index.js';
