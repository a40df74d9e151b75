const { join } = require('node:path');

module.exports = require('node-gyp-build')(join(__dirname, '..', '..'));
module.exports.name = 'sif';
module.exports.nodeTypeInfo = require('../../src/node-types.json');
