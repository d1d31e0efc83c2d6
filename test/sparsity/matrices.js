// Seeded symmetric matrices for the tests and the benchmark. `random` is a Random of src/base.

/** Collects triplets. `describe` runs twice: once to count them and once to store them. */
export function build(size, describe, blocks) {
  let count = 0;
  describe(() => count++);
  const [rows, columns, values] = [new Int32Array(count), new Int32Array(count), new Float64Array(count)];
  count = 0;
  describe((row, column, value) => {
    rows[count] = row;
    columns[count] = column;
    values[count++] = value;
  });
  return { size, pattern: { rows, columns }, values, blocks };
}

export function multiply({ size, pattern: { rows, columns }, values }, x) {
  const product = new Float64Array(size);
  for (let entry = 0; entry < values.length; entry++) {
    product[rows[entry]] += values[entry] * x[columns[entry]];
    if (rows[entry] !== columns[entry]) product[columns[entry]] += values[entry] * x[rows[entry]];
  }
  return product;
}

/** The KKT matrix of a compact MPEC. Rows: θ, g, the moments' multipliers, then each market's δ and multipliers. */
export function compactKkt(random, { markets, products, parameters = 13, moments = 20, hessian = 1, border = 1 }) {
  const borderRows = parameters + 2 * moments;
  const size = borderRows + 2 * markets * products;
  const blocks = Int32Array.from({ length: size }, (_, row) =>
    row < borderRows ? -1 : Math.floor((row - borderRows) / (2 * products)),
  );
  const any = () => random.between(-1, 1);
  const describe = (add) => {
    for (let k = 0; k < parameters; k++) for (let l = 0; l <= k; l++) add(k, l, hessian * border ** 2 * any());
    for (let g = parameters; g < parameters + moments; g++) {
      add(g, g, 2);
      add(g + moments, g, -border);
    }
    for (let first = borderRows; first < size; first += 2 * products) {
      for (let j = 0; j < products; j++) {
        const [delta, share] = [first + j, first + products + j];
        for (let k = 0; k <= j; k++) add(delta, first + k, hessian * any());
        for (let k = 0; k < products; k++) add(share, first + k, Number(j === k) - random.uniform() / products);
        for (let k = 0; k < parameters; k++) add(delta, k, hessian * border * any());
        for (let k = 0; k < parameters; k++) add(share, k, border * any());
        for (let m = 0; m < moments; m++) add(parameters + moments + m, delta, border * any());
        add(share, share, 0);
      }
    }
  };
  return { ...build(size, describe, blocks), constraints: moments + markets * products };
}

/** The KKT matrix of a lifted MPEC: u = δ + μ, n = exp(u), d = 1 + Σn, si·d = n and s = Σ w·si, scaled by value. */
export function liftedKkt(random, { markets, products, draws, parameters = 13, moments = 20, hessian = 1 }) {
  const borderRows = parameters + 2 * moments;
  const perDraw = 6 * products + 2;
  const perMarket = 2 * products + draws * perDraw;
  const size = borderRows + markets * perMarket;
  const blocks = Int32Array.from({ length: size }, (_, row) =>
    row < borderRows ? -1 : Math.floor((row - borderRows) / perMarket),
  );
  const any = () => random.between(-1, 1);
  const describeDraw = (add, first, d) => {
    add(d + 1, d, 1);
    for (let j = 0; j < products; j++) {
      const [u, n, si, utility, exp, product] = [0, 1, 2, 3, 4, 5].map((k) => d + 2 + 6 * j + k);
      add(u, u, hessian * any());
      add(si, d, hessian * any());
      add(utility, u, 1);
      add(utility, first + j, -1);
      for (let k = 0; k < parameters; k++) add(utility, k, any());
      add(exp, n, 1);
      add(exp, u, -1);
      add(d + 1, n, (-3 * random.uniform() ** 3) / products);
      add(product, si, 1);
      add(product, d, 1);
      add(product, n, -1);
      add(first + products + j, si, (4 * random.uniform() ** 3) / draws);
    }
  };
  const describe = (add) => {
    for (let row = 0; row < size; row++) add(row, row, 0);
    for (let g = parameters; g < parameters + moments; g++) {
      add(g, g, 2);
      add(g + moments, g, -1);
    }
    for (let first = borderRows; first < size; first += perMarket) {
      for (let j = 0; j < products; j++)
        for (let m = 0; m < moments; m++) add(parameters + moments + m, first + j, any());
      for (let i = 0; i < draws; i++) describeDraw(add, first, first + 2 * products + i * perDraw);
    }
  };
  return { ...build(size, describe, blocks), constraints: (size - parameters) / 2 };
}

/** The KKT matrix of a control problem with x[k + 1] = x[k] + h·(a·x[k] + u[k]) and a convex cost. */
export function controlKkt(random, { steps }) {
  const h = 1 / steps;
  const describe = (add) => {
    for (let k = 0; k < steps; k++) {
      const [state, control, dynamics] = [k, steps + k, 2 * steps + k];
      add(state, state, k % 2 ? h : 0);
      add(control, control, h);
      add(dynamics, dynamics, 0);
      add(dynamics, state, 1);
      add(dynamics, control, -h);
      if (k > 0) add(dynamics, state - 1, -1 - h * random.between(-1, 1));
    }
  };
  return { ...build(3 * steps, describe), constraints: steps };
}
