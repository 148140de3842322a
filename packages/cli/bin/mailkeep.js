#!/usr/bin/env node
// Committed rather than built, so that npm links the command before the first build.
import '../dist/index.js';
