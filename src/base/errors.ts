/** A mistake in the user's data, spec or arguments. The message names the place and the remedy. */
export class InputError extends Error {
  override readonly name = 'InputError';
}

/** A computation that could not be carried out on valid input, such as a share inversion that fails. */
export class ComputationError extends Error {
  override readonly name = 'ComputationError';
}
