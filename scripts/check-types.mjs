// Type-checks every script from its JSDoc, but for those that biome.json exempts.
// tsc's own `exclude` cannot do that: it still reports on a file that a checked one imports.

import { readFileSync } from "node:fs";
import ts from "typescript";

/** @param {string} name */
const read = (name) => JSON.parse(readFileSync(name, "utf8"));

const patterns = new Set(read("biome.json").files.includes);
const { fileNames, options, errors } = ts.parseJsonConfigFileContent(
  read("tsconfig.json"),
  ts.sys,
  ".",
);
const checked = fileNames.filter((name) => !patterns.has(`!${name}`));
const program = ts.createProgram(checked, options);
const faults = ts.sortAndDeduplicateDiagnostics([
  ...errors,
  ...checked.flatMap((name) => ts.getPreEmitDiagnostics(program, program.getSourceFile(name))),
]);

process.stdout.write(ts.formatDiagnostics(faults, ts.createCompilerHost(options)));
console.log(`Types: ${faults.length} faults in ${checked.length} scripts`);
process.exitCode = faults.length ? 1 : 0;
