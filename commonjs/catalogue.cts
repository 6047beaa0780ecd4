import requireOutsideRunner = require('./outside-runner.cjs');

export = requireOutsideRunner('../catalogue/index.js');
