// Builds what is out of date. Name steps of project.js on the command line to run only those.
'use strict';

const { build } = require('./project');
const { main } = require('./steps');

main(() => build(process.argv.slice(2)));
