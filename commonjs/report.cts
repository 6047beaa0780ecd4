import requireOutsideRunner = require('./outside-runner.cjs');

export = requireOutsideRunner('../counterexamples/index.js');
