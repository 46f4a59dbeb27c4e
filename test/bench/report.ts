import { median } from "./load.ts";

const whole = (value) => Math.round(value).toLocaleString("en-US");

export function printRates(title, rates) {
  console.log(`\n${title}`);
  for (const [name, values] of Object.entries(rates)) {
    console.log(
      `  ${name.padEnd(12)} ${whole(median(values)).padStart(8)} a second  (${whole(Math.min(...values))} to ${whole(Math.max(...values))})`,
    );
  }
}

/** The median of each round's own ratio, which cancels what a noisy machine does to both. */
export function printRatio(what, ours, theirs, target) {
  printFigure(what, median(ours.map((rate, round) => rate / theirs[round])), { unit: "×", ...target });
}

export function printFigure(what, value, { unit = "", atLeast, atMost }) {
  const isMet = atLeast === undefined ? value <= atMost : value >= atLeast;
  const target = atLeast === undefined ? `at most ${atMost}` : `at least ${atLeast}`;
  console.log(`  ${what}: ${Number(value.toFixed(2))}${unit}  (target ${target}${unit}: ${isMet ? "met" : "MISSED"})`);
}
