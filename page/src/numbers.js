// Numbers as flowc prints them, in `src/number.rs`. The browser tests hold the two together.

/** @import { Chain } from "./facts.js" */

/**
 * At most so many significant digits, or a whole number with its thousands marked.
 * @param {number} value
 * @param {number} digits
 * @returns {string}
 */
export function significant(value, digits) {
  if (!Number.isFinite(value)) return "∞";
  const [mantissa = 0, exponent = 0] = value
    .toExponential(digits - 1)
    .split("e")
    .map(Number);
  if (exponent < -4 || exponent >= 12) return `${mantissa}e${exponent}`;
  const decimals = Math.max(digits - 1 - exponent, 0);
  return Number(value.toFixed(decimals)).toLocaleString("en-US", { maximumFractionDigits: decimals });
}

/**
 * Never rounded to none or to all.
 * @param {number} share
 * @returns {string}
 */
export function percent(share) {
  if (share === 0) return "0%";
  if (share < 0.0005) return "<0.1%";
  if (share >= 0.9995 && share < 1) return ">99.9%";
  return `${share >= 100 ? significant(share * 100, 4) : (share * 100).toFixed(1)}%`;
}

/**
 * @param {number} value
 * @param {Chain} chain
 * @param {number} digits
 * @returns {string}
 */
export function inUnit(value, { times, currency }, digits) {
  const time = times?.findLast(({ seconds }) => value >= (seconds > 1 ? 2 : 1) * seconds) ?? times?.[0];
  if (time && (value > 0 || times?.length === 1)) return `${significant(value / time.seconds, digits)} ${time.symbol}`;
  if (value > 0 && currency) return currency + money(value);
  return significant(value, digits);
}

/**
 * @param {number} amount
 * @returns {string}
 */
function money(amount) {
  let text = significant(amount, 4);
  if (amount >= 1 && amount < 1e12) text = significant(Math.round(amount * 100) / 100, 14);
  if (amount >= 1e-9 && amount < 1e-4) text = amount.toFixed(3 + Math.ceil(-Math.log10(amount))).replace(/0+$/, "");
  return /\.\d$/.test(text) ? `${text}0` : text;
}
