import requireOutsideRunner = require('./outside-runner.cjs');

export = requireOutsideRunner('../checker/index.js');
