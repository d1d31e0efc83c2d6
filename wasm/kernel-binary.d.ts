/** The compiled kernels in base 64, written by scripts/build-kernels.js. */
declare const base64: string;
export default base64;
