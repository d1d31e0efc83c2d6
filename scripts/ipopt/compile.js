// Compiles Ipopt and the bridge, each object cached by its own inputs, and links them.
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { digest, inBuild, root, say, unlessCurrent } from '../support.js';
import { sourceFolder, tarballHash } from './source.js';
import { compiler, eigenFolder } from './toolchain.js';

export const bridgeFolder = join(root, 'wasm', 'ipopt');

const ipoptSource = join(sourceFolder, 'Ipopt', 'src');
const wholeFolders = ['Common', 'LinAlg', 'LinAlg/TMatrices', 'Algorithm', 'contrib/CGPenalty'];
const chosenFiles = {
  Interfaces: ['InterfacesRegOp', 'IpoptApplication', 'SolveStatistics', 'TNLPAdapter'],
  'Algorithm/LinearSolvers': [
    'LinearSolversRegOp',
    'TSymLinearSolver',
    'TripletToCSRConverter',
    'SlackBasedTSymScalingMethod',
    'TSymDependencyDetector',
  ],
};
/** The bridge defines the first two's functions itself, in place of Fortran. Nothing uses the third. */
const omittedFiles = ['IpBlas.cpp', 'IpLapack.cpp', 'IpGenAugSystemSolver.cpp'];
/** Only these are compiled for speed. The rest are compiled for size, since a cold process compiles what it calls. */
const loopFiles = ['LinAlg/IpDenseVector.cpp', 'LinAlg/IpExpansionMatrix.cpp'];
const UNITY_UNITS = 4;

const targetFlags = ['-fwasm-exceptions', '-msimd128'];
const commonFlags = [...targetFlags, '-DNDEBUG', '-DHAVE_CONFIG_H', '-DIPOPT_BUILD', '-include', 'config.h'];
const ipoptFlags = ['-std=c++11', '-w', '-Wno-reserved-user-defined-literal'];
const bridgeFlags = ['-O3', '-std=c++17', '-Wall', '-Wno-reserved-user-defined-literal'];
// No JavaScript is generated: src/solvers/ipopt supplies the imports.
const linkFlags = [
  ...['-Os', '--no-entry', '-sSTANDALONE_WASM', '-sERROR_ON_UNDEFINED_SYMBOLS=0', '-sWARN_ON_UNDEFINED_SYMBOLS=0'],
  ...['-sALLOW_MEMORY_GROWTH', '-sINITIAL_MEMORY=16MB', '-sMAXIMUM_MEMORY=4GB', '-sTOTAL_STACK=1MB'],
];

function unityUnit(name, files, optimisation) {
  const path = inBuild('ipopt', `${name}.cpp`);
  writeFileSync(path, files.map((file) => `#include <${file}>\n`).join(''));
  return { name, path, flags: [optimisation, ...ipoptFlags] };
}

/** Ipopt's files joined into a few units, so that its headers are parsed only a few times. */
function ipoptUnits() {
  const files = [
    ...wholeFolders.flatMap((folder) =>
      readdirSync(join(ipoptSource, folder))
        .filter((name) => name.endsWith('.cpp') && !omittedFiles.includes(name))
        .sort()
        .map((name) => `${folder}/${name}`),
    ),
    ...Object.entries(chosenFiles).flatMap(([folder, names]) => names.map((name) => `${folder}/Ip${name}.cpp`)),
  ];
  const rest = files.filter((file) => !loopFiles.includes(file));
  const size = Math.ceil(rest.length / UNITY_UNITS);
  const part = (k) => unityUnit(`ipopt-${k + 1}`, rest.slice(k * size, (k + 1) * size), '-Oz');
  return [...Array.from({ length: UNITY_UNITS }, (_, k) => part(k)), unityUnit('ipopt-loops', loopFiles, '-O2')];
}

function bridgeUnits() {
  return readdirSync(bridgeFolder)
    .filter((file) => file.endsWith('.cpp'))
    .sort()
    .map((file) => ({ name: file.slice(0, -'.cpp'.length), path: join(bridgeFolder, file), flags: bridgeFlags }));
}

/** A file's text and that of the bridge's headers which it includes. */
function withHeaders(path) {
  const text = readFileSync(path, 'utf8');
  const headers = [...text.matchAll(/^#include "(.+)"/gm)].map(([, name]) => join(bridgeFolder, name));
  return text + headers.map(withHeaders).join('');
}

async function compileUnit({ name, path, flags }, compilerVersion) {
  const object = inBuild('ipopt', `${name}.o`);
  const texts = [join(bridgeFolder, 'config.h'), path].map(withHeaders);
  const key = digest(tarballHash, compilerVersion, ...commonFlags, ...flags, ...texts);
  const folders = ['.', ...wholeFolders, ...Object.keys(chosenFiles)].map((folder) => join(ipoptSource, folder));
  const includes = ['-I', bridgeFolder, ...[...folders, eigenFolder].flatMap((folder) => ['-isystem', folder])];
  await unlessCurrent({ stamp: `${object}.stamp`, key, outputs: [object] }, async () => {
    say(`Ipopt: compiling ${name}`);
    await compiler([...commonFlags, ...flags, ...includes, '-c', path, '-o', object]);
  });
  return object;
}

/** Writes the WebAssembly module to this path. */
export async function compileModule(destination) {
  const compilerVersion = await compiler(['--version']);
  const waiting = [...ipoptUnits(), ...bridgeUnits()];
  const objects = [];
  const work = async () => {
    while (waiting.length > 0) objects.push(await compileUnit(waiting.shift(), compilerVersion));
  };
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  say('Ipopt: linking');
  await compiler([...targetFlags, ...linkFlags, ...objects.sort(), '-o', destination]);
}
