export { keysOf, transactionWorkload, type Transaction, type Transactor } from '../../checker/kit/index.js';
export * from '../transactions/base/cursor.js';
