import { expect, test } from '@jest/globals';
import { InputError } from '../../src/base/errors.js';
import { Arena } from '../../src/runtime/arena.js';

test('arrays survive growth, and reused memory comes back zeroed', () => {
  const arena = Arena.acquire();
  const early = arena.floatsFrom([1, 2, 3]);
  const position = arena.mark();
  arena.floats(1_000_000).fill(7);
  expect([...early]).toEqual([1, 2, 3]);
  arena.rewind(position);
  expect(arena.floats(1_100_000).some((value) => value !== 0)).toBe(false);
  arena.release();
});

test('refuses more than WebAssembly can address', () => {
  const arena = Arena.acquire();
  expect(() => arena.floats(2 ** 30)).toThrow(InputError);
  arena.release();
});
