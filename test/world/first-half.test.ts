import test from 'ava';
import { agreeOnHalf } from './agreement.js';

test('check agrees with a reference that was written from the manual', (t) => agreeOnHalf(t, 0));
