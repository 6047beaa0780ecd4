import requireOutsideRunner = require('./outside-runner.cjs');

export = requireOutsideRunner('../properties/recorded/index.js');
