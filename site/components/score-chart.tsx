import { formatTime } from "../../shared/time.ts";

const HEIGHT = 150;
const MARGIN = 10;

interface Props {
  /** Oldest first. */
  points: { at: number; value: number }[];
  max: number;
  /** Values at which a line is drawn. */
  guides: number[];
}

/** One step for each entry, however far apart in time. Percentages keep the text its size at any width. */
export function ScoreChart({ points, max, guides }: Props) {
  const [first, last] = [points[0], points.at(-1)];
  if (!first || !last) return null;
  const y = (value: number) => HEIGHT - MARGIN - (value / max) * (HEIGHT - 2 * MARGIN);
  const x = (step: number) => `${points.length > 1 ? 12 + (86 * step) / (points.length - 1) : 55}%`;
  return (
    <figure class="chart">
      <svg height={HEIGHT} role="img" aria-label={`${points.length} scores, from ${first.value} to ${last.value}`}>
        {[0, ...guides, max].map((value) => (
          <g key={value} class="guide">
            <line x1="36" x2="100%" y1={y(value)} y2={y(value)} />
            <text x="30" y={y(value) + 4}>
              {value}
            </text>
          </g>
        ))}
        {points.map(({ at, value }, step) => (
          <g key={x(step)}>
            {step > 0 && <line x1={x(step - 1)} y1={y(points[step - 1]?.value ?? value)} x2={x(step)} y2={y(value)} />}
            <circle cx={x(step)} cy={y(value)} r={points.length > 30 ? 1.5 : 3.5}>
              <title>{`${value} on ${formatTime(at)}`}</title>
            </circle>
          </g>
        ))}
      </svg>
      <figcaption class="muted">
        {points.length > 1
          ? `${points.length} scores, from ${formatTime(first.at)} to ${formatTime(last.at)}`
          : `One score, on ${formatTime(last.at)}`}
      </figcaption>
    </figure>
  );
}
