// Node.js cannot open a pseudo-terminal, so tests preload this to make pipes pass for one.
for (const stream of [process.stdout, process.stderr]) Object.assign(stream, { isTTY: true, columns: 80 });
