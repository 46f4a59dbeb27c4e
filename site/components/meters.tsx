export interface Meter {
  label: string;
  value: number;
  max: number;
  /** Shown in place of “value of max”. */
  figure?: string;
}

export function Meters({ meters }: { meters: Meter[] }) {
  return (
    <dl class="meters">
      {meters.map(({ label, value, max, figure }) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd>
            <svg aria-hidden="true">
              <rect width="100%" height="100%" rx="4" />
              <rect width={`${(100 * value) / max}%`} height="100%" rx="4" class="filled" />
            </svg>
            <span>{figure ?? `${value} of ${max}`}</span>
          </dd>
        </div>
      ))}
    </dl>
  );
}
