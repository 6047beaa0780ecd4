import requireOutsideRunner = require('./outside-runner.cjs');

export = requireOutsideRunner('../checker/kit/index.js');
