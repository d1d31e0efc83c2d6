import { get, getInt, set } from '../memory';
import { factorEnd, factorStart, lastFactored, Piece, rowsOf, valuesOf } from './fronts';
import { inverseCoupling, inverseDiagonal, partners } from './pivots';
import { columnOf, places, rowCount } from './tree';
import { addMultiple, dot, gather, scatter } from './vectors';

function substituteForward(piece: Piece, x: usize, local: usize): void {
  const size = piece.size;
  gather(local, x, rowsOf(piece), size);
  for (let j = 0; j < piece.leading; j++)
    addMultiple(local, columnOf(valuesOf(piece), size, j), -get(local, j), j + 1, size);
  scatter(x, local, rowsOf(piece), size);
}

function substituteBack(piece: Piece, x: usize, local: usize): void {
  const size = piece.size;
  gather(local, x, rowsOf(piece), size);
  for (let j = piece.leading - 1; j >= 0; j--) {
    set(local, j, get(local, j) - dot(columnOf(valuesOf(piece), size, j), local, j + 1, size));
  }
  scatter(x, local, rowsOf(piece), piece.leading);
}

/** Sets x = S L′⁻¹ D⁻¹ L⁻¹ S b, with S = diag(scales), and spoils b. */
export function ldlSolve(b: usize, x: usize, scales: usize, work: usize): void {
  for (let i = 0; i < rowCount; i++) set(b, i, get(b, i) * get(scales, i));
  for (let piece = factorStart; piece < factorEnd; piece = changetype<Piece>(piece).next) {
    substituteForward(changetype<Piece>(piece), b, work);
  }
  for (let i = 0; i < rowCount; i++) {
    set(x, i, get(inverseDiagonal, i) * get(b, i) + get(inverseCoupling, i) * get(b, getInt(partners, i)));
  }
  for (let piece = lastFactored; piece !== 0; piece = changetype<Piece>(piece).previous) {
    substituteBack(changetype<Piece>(piece), x, work);
  }
  for (let i = 0; i < rowCount; i++) set(x, i, get(x, i) * get(scales, i));
}

export function ldlToEliminationOrder(source: usize, target: usize): void {
  scatter(target, source, places, rowCount);
}

export function ldlFromEliminationOrder(source: usize, target: usize): void {
  gather(target, source, places, rowCount);
}

export function ldlAddTo(target: usize, source: usize): void {
  addMultiple(target, source, 1, 0, rowCount);
}
