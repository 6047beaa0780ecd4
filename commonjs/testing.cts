import requireOutsideRunner = require('./outside-runner.cjs');

export = requireOutsideRunner('../checker/testing/index.js');
