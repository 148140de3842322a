#!/usr/bin/env node
// By way of dist/, since only there does the name @mailkeep/cli resolve in an installed package.
import '../dist/cli.js';
