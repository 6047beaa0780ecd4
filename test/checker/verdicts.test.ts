// The ways to a wrong verdict, a file for each kind. They share one process, which takes longer to start than they to run.

import './verdicts/assumptions.js';
import './verdicts/crash-points.js';
import './verdicts/ends.js';
import './verdicts/keyed-sync.js';
import './verdicts/kills.js';
import './verdicts/placements.js';
import './verdicts/realms.js';
import './verdicts/shrinking.js';
import './verdicts/slips-in-files.js';
import './verdicts/slips.js';
import './verdicts/timeouts.js';
import './verdicts/trees.js';
